#include "transport_cycle.h"

#include "slip_matrix.h"

#include "ns/fem/elimination.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/ilu.h"
#include "ns/linalg/vector.h"

/* Shares of the classical streamline diffusion. Less is nearer to the true operator, and more keeps the smoother
 * stable. */
static const double fine_upwinding = 0.5, coarse_upwinding = 0.5;

struct ns_transport_cycle {
    const ns_problem *problem;
    ns_pool numeric; /* what depends on the operator */
    /* The velocity's space, with its nodes in the order in which the cells meet them. Cells are sorted in space, so
     * neighbours then have near numbers, as the smoother needs. */
    ns_space space, linear;
    int *original;   /* [nodes] the problem's number for each */
    bool *dirichlet; /* [nodes] */
    int components;  /* of the matrices' vectors: 1 where slip couples the velocity's */
    ns_matrix fine, prolongation, restriction;
    ns_ilu *smoother;
    ns_factor *coarse;
    double *b, *x, *r, *coarse_work; /* [velocities] */
};

static void release(void *cycle)
{
    ns_pool_clear(&((ns_transport_cycle *)cycle)->numeric);
}

static ns_status renumber(ns_pool *pool, ns_transport_cycle *c)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *space = &c->problem->pair.velocity;
    const ptrdiff_t uses = (ptrdiff_t)space->mesh->cell_count * space->element.count;
    int *number, count = 0; /* each node's, plus one */
    c->space = *space;
    NS_NEW(&scratch, number, space->count);
    NS_NEW(pool, c->space.node, uses);
    NS_NEW(pool, c->original, space->count);
    NS_NEW(pool, c->dirichlet, space->count);
    for (ptrdiff_t i = 0; i < uses; i++) {
        const int node = space->node[i];
        if (!number[node]) {
            c->original[count] = node;
            c->dirichlet[count] = c->problem->constraints.dirichlet.has[node];
            number[node] = ++count;
        }
        c->space.node[i] = number[node] - 1;
    }
    return NS_OK;
}

ns_status ns_transport_cycle_create(ns_pool *pool, const ns_problem *p, ns_transport_cycle **cycle)
{
    const bool slips = p->constraints.slip.count > 0;
    ns_transport_cycle *c;
    int *order = NULL;
    NS_NEW(pool, c, 1);
    *cycle = c;
    *c = (ns_transport_cycle){.problem = p, .components = slips ? 1 : p->mesh->dim};
    NS_TRY(ns_pool_defer(pool, release, c));
    NS_TRY(renumber(pool, c));
    NS_TRY(ns_space_create(pool, p->mesh, 1, &c->linear));
    ns_matrix *up = &c->prolongation;
    NS_TRY(ns_space_transfer(pool, &c->linear, &c->space, up));
    for (int row = 0; row < up->rows; row++)
        for (int64_t e = up->start[row]; e < up->start[row + 1]; e++)
            if (c->dirichlet[row] || p->constraints.dirichlet.has[up->column[e]])
                up->value[e] = 0;
    if (slips)
        NS_TRY(ns_couple_by_slip(pool, &p->constraints, up, up->value, c->original, NULL, up));
    NS_TRY(ns_matrix_transpose(pool, up, &c->restriction));
    NS_TRY(ns_elimination_order(pool, p->rank, &c->linear, slips ? p->mesh->dim : 1, NULL, &order));
    NS_TRY(ns_factor_create(pool, NS_FACTOR_LU_SINGLE, order, &c->coarse));
    double **vectors[] = {&c->b, &c->x, &c->r, &c->coarse_work};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(pool, *vectors[i], p->pair.velocity_size);
    return NS_OK;
}

ns_status ns_transport_cycle_update(ns_transport_cycle *c, ns_transport form, double *diagonal)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_constraints *k = &c->problem->constraints;
    const int dim = c->problem->mesh->dim;
    ns_matrix coarse;
    ns_pool_clear(&c->numeric);
    form.upwinding = fine_upwinding;
    NS_TRY(ns_assemble_transport(k->slip.count ? &scratch : &c->numeric, &c->space, c->dirichlet, &form, &c->fine));
    for (int node = 0; node < c->space.count; node++)
        for (int i = 0; i < dim; i++)
            diagonal[c->original[node] * dim + i] = *ns_matrix_diagonal(&c->fine, node);
    form.upwinding = coarse_upwinding;
    NS_TRY(ns_assemble_transport(&scratch, &c->linear, k->dirichlet.has, &form, &coarse));
    if (k->slip.count) {
        NS_TRY(ns_couple_by_slip(&c->numeric, k, &c->fine, c->fine.value, c->original, c->original, &c->fine));
        NS_TRY(ns_couple_by_slip(&scratch, k, &coarse, coarse.value, NULL, NULL, &coarse));
    }
    NS_TRY(ns_ilu_create(&c->numeric, &c->fine, &c->smoother));
    return ns_factor_compute(c->coarse, &coarse);
}

static void find_residual(ns_transport_cycle *c)
{
    ns_matrix_apply(&c->fine, c->components, c->x, c->r);
    ns_vector_combine(c->problem->pair.velocity_size, 1, c->b, -1, c->r, c->r);
}

void ns_transport_cycle_apply(ns_transport_cycle *c, const double *b, double *x)
{
    const int dim = c->problem->mesh->dim, size = c->problem->pair.velocity_size;
    for (int node = 0; node < c->space.count; node++)
        for (int i = 0; i < dim; i++)
            c->b[node * dim + i] = b[c->original[node] * dim + i];
    ns_ilu_solve(c->smoother, c->components, c->b, c->x);
    find_residual(c);
    ns_matrix_apply(&c->restriction, c->components, c->r, c->coarse_work);
    ns_factor_solve(c->coarse, c->components, c->coarse_work, c->coarse_work);
    ns_matrix_apply(&c->prolongation, c->components, c->coarse_work, c->r);
    ns_vector_add(size, 1, c->r, c->x);
    find_residual(c);
    ns_ilu_solve(c->smoother, c->components, c->r, c->r);
    for (int node = 0; node < c->space.count; node++)
        for (int i = 0; i < dim; i++)
            x[c->original[node] * dim + i] = c->x[node * dim + i] + c->r[node * dim + i];
}
