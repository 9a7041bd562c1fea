/* Variable-step BDF2 without splitting: each step solves for the velocity and the pressure together. The first step is
 * backward Euler. */
#include "ns/flow/scheme.h"

#include "ns/linalg/vector.h"

/* One Newton step from the extrapolated velocity, which leaves an error of fourth order in the step. */
static ns_status advance(ns_splitting *s, const ns_step *step)
{
    ns_problem *p = s->problem;
    const int velocities = p->pair.velocity_size, pressures = p->pair.pressure.count;
    NS_TRY(ns_splitting_guess(s, step));
    const double tau = ns_bdf2_rate(velocities, step, s->v);
    NS_TRY(ns_residual(p, step->end, step->next, s->v, s->r));
    if (s->volumes) { /* no velocity can remove the net flux that interpolated data leave, so it is spread evenly */
        ns_vector_copy(pressures, s->r + velocities, s->div);
        ns_vector_add(pressures, -ns_spread_sum(&p->pair.pressures, s->div), s->volumes, s->r + velocities);
    }
    const ns_form jacobian = {.kind = NS_FORM_JACOBIAN, .mass = 1 / tau, .wind = step->next};
    NS_TRY(ns_system_correct(&s->momentum, &jacobian, s->r, step->tolerance, step->next));
    for (int i = 0; i < p->op.outlets.count; i++)
        step->next[p->pair.size + i] = p->op.outlets.resistance[i] * ns_outflow(&p->op.outlets, i, step->next);
    return s->gauge ? ns_constraints_level(&p->constraints, s->gauge, step->end, s->phi, step->next + velocities)
                    : NS_OK;
}

const ns_scheme ns_scheme_coupled = {.order = 2, .coupled = true, .advance = advance};
