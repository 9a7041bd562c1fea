#include "ns/flow/system.h"

#include "ns/linalg/vector.h"

#include <math.h>

static void apply(void *context, const double *x, double *y)
{
    const ns_system *s = context;
    ns_operator_apply(&s->problem->op, &s->form, x, y);
    ns_constraints_project(&s->problem->constraints, y);
}

ns_status ns_system_create(ns_pool *pool, const ns_problem *problem, ns_system_kind kind, ns_system *s)
{
    *s = (ns_system){.problem = problem, .kind = kind};
    s->size = kind == NS_SYSTEM_COUPLED ? problem->pair.size : problem->pair.velocity_size;
    NS_NEW(pool, s->correction, s->size);
    ns_preconditioner preconditioner;
    NS_TRY((problem->iterative ? ns_block_preconditioner : ns_direct_preconditioner)(pool, s, &preconditioner));
    return ns_solver_create(pool, s->size, (ns_linear_map){apply, s}, &preconditioner, &s->solver);
}

ns_status ns_system_correct(ns_system *s, const ns_form *form, double *r, double tolerance, double *x)
{
    const double rounding = 1e-13;
    s->form = *form;
    ns_constraints_project(&s->problem->constraints, r);
    NS_TRY(ns_solver_solve(s->solver, form->mass, r, s->problem->pair.velocity_size, x, fmax(tolerance, rounding),
                           s->correction));
    ns_constraints_project(&s->problem->constraints, s->correction);
    ns_vector_add(s->size, 1, s->correction, x);
    return NS_OK;
}
