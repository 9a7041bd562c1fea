/* The paper's Algorithm 1. */
#include "ns/scheme.h"

#include "ns/vector.h"

/* Step 1, for the change d = U* - U^{n-1}: (M / k + A / 2) d = r(U^{n-1}, P^{n-1}), with f in the middle of the step.
 */
static ns_status solve_tentative_velocity(ns_splitting *s, const ns_step *step)
{
    ns_problem *p = s->problem;
    const int velocities = p->pair.velocity_size;
    const ns_form implicit = {.mass = 1 / step->k, .viscosity = p->c->flow.viscosity / 2};
    ns_form explicit;
    NS_TRY(ns_residual_form(p, (step->t + step->end) / 2, NULL, &explicit));
    explicit.own_open_pressure = true;
    ns_operator_apply(&p->op, &explicit, step->now, s->r);

    ns_vector_copy(p->pair.size, step->now, step->next);
    NS_TRY(ns_constraints_impose(&p->constraints, step->end, step->next));
    ns_vector_combine(velocities, 1, step->now, -1, step->next, s->v);
    if (ns_vector_max(velocities, s->v) > 0) { /* the part of d that the boundary data prescribe */
        ns_operator_apply(&p->op, &implicit, s->v, s->momentum.correction);
        ns_vector_add(velocities, 1, s->momentum.correction, s->r);
    }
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
