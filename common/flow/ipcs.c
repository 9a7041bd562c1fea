/* The incremental pressure-correction scheme, the paper's Algorithm 1. */
#include "ns/flow/scheme.h"

#include "ns/linalg/vector.h"

/* Step 1, the paper's (4), for the tentative velocity U*:
 *
 *   (U* - U^{n-1}) / k + (U^{n-1} . grad) U^{n-1} - div sigma((U* + U^{n-1}) / 2, P^{n-1}) = f(t^{n-1/2}).
 *
 * It is linear in U*, so one correction of a guess solves it. The guess is extrapolated, which leaves a correction as
 * small as the scheme's own error: a factor in single precision is ample. */
static ns_status solve_tentative_velocity(ns_splitting *s, const ns_step *step)
{
    ns_problem *p = s->problem;
    const int velocities = p->pair.velocity_size;
    NS_TRY(ns_splitting_guess(s, step));
    ns_vector_combine(velocities, 1 / step->k, step->next, -1 / step->k, step->now, s->v);
    ns_vector_combine(p->pair.size, 0.5, step->next, 0.5, step->now, s->middle);
    ns_form residual;
    NS_TRY(ns_residual_form(p, (step->t + step->end) / 2, s->v, &residual));
    residual.kind = NS_FORM_IPCS_RESIDUAL;
    residual.wind = step->now;
    ns_operator_apply(&p->op, &residual, s->middle, s->r);
    /* The Jacobian is mass / k + friction / 2. The equation is solved times two. */
    const ns_form implicit = {.kind = NS_FORM_FRICTION, .mass = 2 / step->k};
    ns_vector_combine(velocities, 2, s->r, 0, s->r, s->r);
    return ns_system_correct(&s->momentum, &implicit, s->r, step->tolerance, step->next);
}

/* Step 2, the paper's (5): P^n = P^{n-1} + phi, where <grad phi, grad q> = -<div U*, q> / k. At the pinned nodes, those
 * where the case gives a pressure, P^n is that pressure. */
static ns_status correct_pressure(ns_splitting *s, const ns_step *step)
{
    const ns_problem *p = s->problem;
    double *pressure = step->next + p->pair.velocity_size;
    NS_TRY(ns_constraints_pin(&p->constraints, step->end, s->phi));
    ns_splitting_add_rises(s, step->now, s->phi);
    ns_vector_add(p->pair.pressure.count, -1, pressure, s->phi);
    ns_splitting_solve_increment(s, step->k, step->next);
    NS_TRY(ns_splitting_resist(s, step->k, step));
    ns_vector_add(p->pair.pressure.count, 1, s->phi, pressure);
    ns_splitting_level_pressure(s, pressure);
    return NS_OK;
}

static ns_status advance(ns_splitting *s, const ns_step *step)
{
    NS_TRY(solve_tentative_velocity(s, step));
    NS_TRY(correct_pressure(s, step));
    return ns_splitting_correct_velocity(s, step->k, step->tolerance, step->next); /* step 3 */
}

const ns_scheme ns_scheme_ipcs = {
    .order = 1, .explicit_convection = true, .pins_open_pressure = true, .advance = advance};
