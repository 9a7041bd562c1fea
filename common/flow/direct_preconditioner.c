/* The system's own matrix, assembled from the operator and factorised. */
#include "ns/flow/system.h"

#include "factored_matrix.h"

/* As in ns_preconditioner. */
enum { BUILD_COST_2D = 120, BUILD_COST_3D = 200, RESTART = 30 };

typedef struct direct {
    const ns_system *system;
    ns_factored_matrix matrix;
} direct;

static ns_status build(void *context, double *weight)
{
    direct *d = context;
    ns_operator_blocks(&d->system->problem->op, &d->system->form, ns_factored_matrix_add, &d->matrix);
    return ns_factored_matrix_finish(&d->matrix, weight);
}

static void apply(void *context, const double *b, double *x)
{
    const direct *d = context;
    ns_factor_solve(d->matrix.factor, 1, b, x);
}

ns_status ns_direct_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner)
{
    const ns_problem *p = system->problem;
    const bool coupled = system->kind == NS_SYSTEM_COUPLED, exact = system->kind == NS_SYSTEM_CONSTANT;
    direct *d;
    NS_NEW(pool, d, 1);
    d->system = system;
    NS_TRY(ns_factored_matrix_create(pool, p, &p->pair.velocity, coupled ? &p->pair.pressure : NULL, &d->matrix));
    *preconditioner = (ns_preconditioner){
        build, {apply, d}, exact, .cost = p->mesh->dim == 2 ? BUILD_COST_2D : BUILD_COST_3D, .restart = RESTART};
    return NS_OK;
}
