#include "velocity_smoother.h"

#include "slip_matrix.h"

#include "ns/fem/transport.h"
#include "ns/linalg/ilu.h"

/* Of the classical streamline diffusion. Less is nearer to the true operator, and more keeps the incomplete LU stable.
 */
static const double upwinding = 0.5;

struct ns_velocity_smoother {
    const ns_problem *problem;
    /* The velocity's space, with its nodes in the order in which the cells meet them. Cells are sorted in space, so
     * neighbours then have near numbers, as the incomplete LU needs. */
    ns_space space;
    int *original;   /* [nodes] the problem's number for each */
    bool *dirichlet; /* [nodes] */
    ns_pool numeric; /* holds `ilu` */
    ns_ilu *ilu;
    double *work; /* [velocities] */
};

static void release(void *smoother)
{
    ns_pool_clear(&((ns_velocity_smoother *)smoother)->numeric);
}

static ns_status renumber(ns_pool *pool, ns_velocity_smoother *s)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *space = &s->problem->pair.velocity;
    const ptrdiff_t uses = (ptrdiff_t)space->mesh->cell_count * space->element.count;
    int *number, count = 0; /* each node's, plus one */
    s->space = *space;
    s->space.sharing = NULL;
    NS_NEW(&scratch, number, space->count);
    NS_NEW(pool, s->space.node, uses);
    NS_NEW(pool, s->original, space->count);
    NS_NEW(pool, s->dirichlet, space->count);
    for (ptrdiff_t i = 0; i < uses; i++) {
        const int node = space->node[i];
        if (!number[node]) {
            s->original[count] = node;
            s->dirichlet[count] = s->problem->constraints.dirichlet.has[node];
            number[node] = ++count;
        }
        s->space.node[i] = number[node] - 1;
    }
    if (!space->original)
        return NS_OK;
    NS_NEW(pool, s->space.original, space->count);
    for (int node = 0; node < space->count; node++) {
        if (!number[node]) { /* a copy, which no cell meets */
            s->original[count] = node;
            number[node] = ++count;
        }
        s->space.original[number[node] - 1] = number[space->original[node]] - 1;
    }
    return NS_OK;
}

ns_status ns_velocity_smoother_create(ns_pool *pool, const ns_problem *problem, ns_velocity_smoother **smoother)
{
    ns_velocity_smoother *s;
    NS_NEW(pool, s, 1);
    *smoother = s;
    s->problem = problem;
    NS_TRY(ns_pool_defer(pool, release, s));
    NS_NEW(pool, s->work, problem->pair.velocity_size);
    return renumber(pool, s);
}

ns_status ns_velocity_smoother_update(ns_velocity_smoother *s, const ns_form *form, double *diagonal)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = s->problem;
    const int dim = p->mesh->dim;
    /* The symmetric stress is the Laplacian plus grad div, which adds 1 / dim on average. */
    const ns_transport scalar = {.mass = form->mass,
                                 .diffusion = p->c->flow.viscosity * (1 + 1.0 / dim),
                                 .wind_space = &p->quadratic,
                                 .wind = form->wind,
                                 .upwinding = upwinding,
                                 .transposed = form->kind == NS_FORM_ADJOINT};
    ns_matrix matrix;
    ns_pool_clear(&s->numeric);
    NS_TRY(ns_assemble_transport(&scratch, &s->space, s->dirichlet, &scalar, &matrix));
    NS_TRY(ns_add_slip_friction(p->boundary, &s->space, s->dirichlet, p->c->flow.viscosity, &matrix));
    for (int node = 0; node < s->space.count; node++)
        for (int c = 0; c < dim; c++)
            diagonal[s->original[node] * dim + c] = *ns_matrix_diagonal(&matrix, node);
    /* A ghost's row lacks the cells beyond the part. With its whole diagonal, it holds the part's rim as a wall would.
     */
    ns_spread_update(&p->pair.velocities, diagonal);
    for (int node = 0; p->mesh->part && node < s->space.count; node++)
        *ns_matrix_diagonal(&matrix, node) = diagonal[s->original[node] * dim];
    if (p->constraints.slip.count)
        NS_TRY(ns_couple_by_slip(&scratch, &p->constraints, &matrix, matrix.value, s->original, &matrix));
    return ns_ilu_create(&s->numeric, &matrix, &s->ilu);
}

void ns_velocity_smoother_apply(ns_velocity_smoother *s, const double *b, double *x)
{
    const int dim = s->problem->mesh->dim;
    for (int node = 0; node < s->space.count; node++)
        for (int c = 0; c < dim; c++)
            s->work[node * dim + c] = b[s->original[node] * dim + c];
    ns_ilu_solve(s->ilu, s->problem->constraints.slip.count ? 1 : dim, s->work, s->work);
    for (int node = 0; node < s->space.count; node++)
        for (int c = 0; c < dim; c++)
            x[s->original[node] * dim + c] = s->work[node * dim + c];
}
