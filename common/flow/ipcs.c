/* The paper's Algorithm 1. */
#include "ns/flow/scheme.h"

#include "ns/linalg/vector.h"

/* Step 1, with f in the middle of the step. It is linear in U*, so one correction of a guess solves it. The guess is
 * extrapolated, which leaves a correction as small as the scheme's own error: a factor in single precision is ample. */
static ns_status solve_tentative_velocity(ns_splitting *s, const ns_step *step)
{
    ns_problem *p = s->problem;
    const int velocities = p->pair.velocity_size;
    NS_TRY(ns_splitting_guess(s, step));
    ns_vector_combine(velocities, 1 / step->k, step->next, -1 / step->k, step->now, s->v);
    ns_vector_combine(p->pair.size, 0.5, step->next, 0.5, step->now, s->middle);
    ns_form residual;
    NS_TRY(ns_residual_form(p, (step->t + step->end) / 2, s->v, &residual));
    residual.convection = NS_CONVECTION_WIND, residual.wind = step->now;
    residual.own_open_pressure = true;
    ns_operator_apply(&p->op, &residual, s->middle, s->r);
    const ns_form implicit = {.mass = 1 / step->k, .viscosity = p->c->flow.viscosity / 2};
    return ns_system_correct(&s->momentum, &implicit, s->r, step->tolerance, step->next);
}

/* Step 2. */
static ns_status correct_pressure(ns_splitting *s, const ns_step *step)
{
    const ns_problem *p = s->problem;
    double *pressure = step->next + p->pair.velocity_size;
    NS_TRY(ns_constraints_pin(&p->constraints, step->end, s->phi));
    ns_vector_add(p->pair.pressure.count, -1, pressure, s->phi);
    ns_splitting_solve_increment(s, step->k, step->next);
    ns_vector_add(p->pair.pressure.count, 1, s->phi, pressure);
    ns_splitting_level_pressure(s, pressure);
    return NS_OK;
}

static ns_status advance(ns_splitting *s, const ns_step *step)
{
    NS_TRY(solve_tentative_velocity(s, step));
    NS_TRY(correct_pressure(s, step));
    return ns_splitting_correct_velocity(s, step->k, step->tolerance, step->next);
}

const ns_scheme ns_scheme_ipcs = {
    .order = 1, .explicit_convection = true, .pins_open_pressure = true, .advance = advance};
