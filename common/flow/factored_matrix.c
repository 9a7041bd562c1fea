#include "factored_matrix.h"

#include "ns/fem/elimination.h"

#include <math.h>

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

void ns_factored_matrix_add(void *matrix, int cell, double *block)
{
    ns_factored_matrix *d = matrix;
    const ns_constraints *k = d->constraints;
    const int dim = k->pair->mesh->dim, n = d->unknowns.width, *nodes = ns_space_nodes(d->velocity, cell);
    for (int i = 0; i < d->velocity->element.count; i++) {
        /* A Dirichlet unknown keeps its diagonal, so that norms weigh it like its neighbours. */
        for (int c = 0; k->dirichlet.has[nodes[i]] && c < dim; c++)
            *ns_matrix_diagonal(&d->matrix, nodes[i] * dim + c) += fabs(block[(i * dim + c) * (n + 1)]);
        if (k->slip.has[nodes[i]])
            project_block(dim, k->projector[k->slip.index[nodes[i]]], i * dim, n, block);
    }
    const int *index = d->unknowns.index + (ptrdiff_t)cell * n;
    ns_matrix_add_block(&d->matrix, n, index, n, index, block);
}

ns_status ns_factored_matrix_finish(ns_factored_matrix *d, double *weight)
{
    const int dim = d->velocity->mesh->dim, velocities = dim * d->velocity->count;
    for (int i = 0; d->velocity->original && i < d->matrix.rows; i++)
        if (i < velocities ? ns_node_is_copy(d->velocity, i / dim) : ns_node_is_copy(d->pressure, i - velocities))
            *ns_matrix_diagonal(&d->matrix, i) = 1;
    ns_matrix_equilibrate(&d->matrix, weight);
    if (d->gauge >= 0)
        *ns_matrix_diagonal(&d->matrix, d->gauge) += 1 / (weight[d->gauge] * weight[d->gauge]);
    const ns_status status = ns_factor_compute(d->factor, &d->matrix);
    ns_matrix_zero(&d->matrix);
    return status;
}

static ns_status list_unknowns(ns_pool *pool, const ns_space *pressure, ns_factored_matrix *d)
{
    const ns_mesh *mesh = d->velocity->mesh;
    const int dim = mesh->dim, velocities = dim * d->velocity->element.count, first_pressure = dim * d->velocity->count;
    const int width = velocities + (pressure ? pressure->element.count : 0);
    int *index;
    NS_NEW(pool, index, (ptrdiff_t)mesh->cell_count * width);
    d->unknowns = (ns_index_table){mesh->cell_count, width, first_pressure + (pressure ? pressure->count : 0), index};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *nodes = ns_space_nodes(d->velocity, cell);
        for (int i = 0; i < velocities; i++)
            *index++ = d->constraints->dirichlet.has[nodes[i / dim]] ? -1 : nodes[i / dim] * dim + i % dim;
        for (int i = 0; pressure && i < pressure->element.count; i++)
            *index++ = first_pressure + ns_space_nodes(pressure, cell)[i];
    }
    return NS_OK;
}

ns_status ns_factored_matrix_create(ns_pool *pool, const ns_problem *p, const ns_space *velocity,
                                    const ns_space *pressure, ns_factored_matrix *d)
{
    int *order = NULL;
    *d = (ns_factored_matrix){.constraints = &p->constraints, .velocity = velocity, .pressure = pressure};
    NS_TRY(list_unknowns(pool, pressure, d));
    NS_TRY(ns_matrix_pattern(pool, &d->unknowns, &d->unknowns, &d->matrix));
    NS_TRY(ns_elimination_order(pool, p->rank, velocity, p->mesh->dim, pressure, &order));
    const ns_spread velocities = ns_space_spread(velocity, p->mesh->dim);
    d->matrix.by_row = d->matrix.by_column =
        pressure ? ns_spread_join(velocities, ns_space_spread(pressure, 1)) : velocities;
    d->gauge = -1;
    if (pressure && p->boundary->closed && ns_space_has_first_node(pressure))
        d->gauge = order ? order[d->matrix.rows - 1] : velocities.size;
    return ns_factor_create(pool, NS_FACTOR_LU_SINGLE, order, &d->factor);
}
