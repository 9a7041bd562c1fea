/* The system's own matrix, assembled from the operator and factorised. */
#include "ns/flow/system.h"

#include "ns/fem/elimination.h"
#include "ns/linalg/factor.h"

#include <math.h>

/* As in ns_preconditioner. */
enum { BUILD_COST_2D = 120, BUILD_COST_3D = 200, RESTART = 30 };

typedef struct direct {
    const ns_system *system;
    ns_index_table unknowns; /* of each cell; -1 at Dirichlet nodes */
    ns_matrix matrix;
    ns_factor *factor;
    int gauge; /* in a closed domain, the pressure whose diagonal is raised to fix the constant; or -1 */
} direct;

/* Turns a block A into P A P + (I - P) a at one node, where P is its projector and a its mean diagonal. */
static void project_block(int dim, double projector[3][3], int first, int n, double *block)
{
    double diagonal = 0;
    for (int c = 0; c < dim; c++)
        diagonal += block[(first + c) * (n + 1)] / dim;
    for (int transposed = 0; transposed < 2; transposed++)
        for (int other = 0; other < n; other++) {
            const int stride = transposed ? 1 : n;
            double *entry = block + first * stride + other * (transposed ? n : 1), old[3] = {0};
            for (int c = 0; c < dim; c++)
                old[c] = entry[c * stride];
            for (int c = 0; c < dim; c++)
                entry[c * stride] = ns_dot3(projector[c], old);
        }
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++)
            block[(first + i) * n + first + j] += ((i == j) - projector[i][j]) * diagonal;
}

static void add_block(void *context, int cell, double *block)
{
    direct *d = context;
    const ns_constraints *k = &d->system->problem->constraints;
    const int dim = k->pair->mesh->dim, n = d->unknowns.width, *nodes = ns_space_nodes(&k->pair->velocity, cell);
    for (int i = 0; i < k->pair->velocity.element.count; i++) {
        /* A Dirichlet unknown keeps its diagonal, so that norms weigh it like its neighbours. */
        for (int c = 0; k->dirichlet.has[nodes[i]] && c < dim; c++)
            *ns_matrix_diagonal(&d->matrix, nodes[i] * dim + c) += fabs(block[(i * dim + c) * (n + 1)]);
        if (k->slip.has[nodes[i]])
            project_block(dim, k->projector[k->slip.index[nodes[i]]], i * dim, n, block);
    }
    const int *index = d->unknowns.index + (ptrdiff_t)cell * n;
    ns_matrix_add_block(&d->matrix, n, index, n, index, block);
}

static ns_status build(void *context, double *weight)
{
    direct *d = context;
    ns_matrix_zero(&d->matrix);
    ns_operator_blocks(&d->system->problem->op, &d->system->form, add_block, d);
    ns_matrix_equilibrate(&d->matrix, weight);
    if (d->gauge >= 0)
        *ns_matrix_diagonal(&d->matrix, d->gauge) = 1 / (weight[d->gauge] * weight[d->gauge]);
    return ns_factor_compute(d->factor, &d->matrix);
}

static void apply(void *context, const double *b, double *x)
{
    const direct *d = context;
    ns_factor_solve(d->factor, 1, b, x);
}

static ns_status list_unknowns(ns_pool *pool, direct *d)
{
    const ns_problem *p = d->system->problem;
    const int dim = p->mesh->dim, velocities = dim * p->pair.velocity.element.count;
    const int width = velocities + (d->system->kind == NS_SYSTEM_COUPLED ? p->pair.pressure.element.count : 0);
    int *index;
    NS_NEW(pool, index, (ptrdiff_t)p->mesh->cell_count * width);
    d->unknowns = (ns_index_table){p->mesh->cell_count, width, d->system->size, index};
    for (int cell = 0; cell < p->mesh->cell_count; cell++) {
        const int *nodes = ns_space_nodes(&p->pair.velocity, cell);
        for (int i = 0; i < velocities; i++)
            *index++ = p->constraints.dirichlet.has[nodes[i / dim]] ? -1 : nodes[i / dim] * dim + i % dim;
        for (int i = 0; i < width - velocities; i++)
            *index++ = p->pair.velocity_size + ns_space_nodes(&p->pair.pressure, cell)[i];
    }
    return NS_OK;
}

ns_status ns_direct_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner)
{
    const ns_problem *p = system->problem;
    const bool coupled = system->kind == NS_SYSTEM_COUPLED, exact = system->kind == NS_SYSTEM_CONSTANT;
    direct *d;
    int *order = NULL;
    NS_NEW(pool, d, 1);
    d->system = system;
    NS_TRY(list_unknowns(pool, d));
    NS_TRY(ns_matrix_pattern(pool, &d->unknowns, &d->unknowns, &d->matrix));
    NS_TRY(ns_elimination_order(pool, p->rank, &p->pair.velocity, p->mesh->dim, coupled ? &p->pair.pressure : NULL,
                                &order));
    NS_TRY(ns_factor_create(pool, NS_FACTOR_LU_SINGLE, order, &d->factor));
    d->gauge = coupled && p->boundary->closed ? order[system->size - 1] : -1;
    *preconditioner = (ns_preconditioner){
        build, {apply, d}, exact, .cost = p->mesh->dim == 2 ? BUILD_COST_2D : BUILD_COST_3D, .restart = RESTART};
    return NS_OK;
}
