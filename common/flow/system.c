#include "ns/flow/system.h"

#include "ns/linalg/vector.h"

#include <math.h>

static void apply(void *context, const double *x, double *y)
{
    const ns_system *s = context;
    ns_operator_apply(&s->problem->op, &s->form, x, y);
    ns_constraints_project(&s->problem->constraints, y);
}

static ns_status create_solver(ns_system *s, bool iterative)
{
    ns_preconditioner preconditioner;
    if (!iterative)
        NS_TRY(ns_direct_preconditioner(s->pool, s, &preconditioner));
    else if (s->problem->c->flow.steady)
        NS_TRY(ns_steady_preconditioner(s->pool, s, &preconditioner));
    else
        NS_TRY(ns_block_preconditioner(s->pool, s, &preconditioner));
    NS_TRY(ns_resisted_preconditioner(s->pool, s, &preconditioner));
    return ns_solver_create(s->pool, &s->spread, (ns_linear_map){apply, s}, &preconditioner, &s->solver);
}

ns_status ns_system_create(ns_pool *pool, const ns_problem *problem, ns_system_kind kind, ns_system *s)
{
    *s = (ns_system){
        .problem = problem, .kind = kind, .pool = pool, .may_factorise = problem->iterative && problem->may_factorise};
    s->spread = kind == NS_SYSTEM_COUPLED ? problem->pair.all : problem->pair.velocities;
    NS_NEW(pool, s->correction, s->spread.size);
    return create_solver(s, problem->iterative);
}

static ns_status solve(ns_system *s, const double *r, double tolerance, const double *x)
{
    const double rounding = 1e-13;
    return ns_solver_solve(s->solver, s->form.mass, r, &s->problem->pair.velocities, x, fmax(tolerance, rounding),
                           s->correction);
}

ns_status ns_system_correct(ns_system *s, const ns_form *form, double *r, double tolerance, double *x)
{
    s->form = *form;
    ns_constraints_project(&s->problem->constraints, r);
    /* The rounding of an oblique wall's reaction may be as large as all the rest, and no correction could remove it. */
    ns_constraints_slip(&s->problem->constraints, r);
    ns_status failure = solve(s, r, tolerance, x);
    if (failure && failure != ns_out_of_memory() && s->may_factorise) {
        ns_status_free(failure);
        s->may_factorise = false;
        NS_TRY(create_solver(s, false));
        failure = solve(s, r, tolerance, x);
    }
    NS_TRY(failure);
    ns_constraints_project(&s->problem->constraints, s->correction);
    ns_vector_add(s->spread.size, 1, s->correction, x);
    return NS_OK;
}
