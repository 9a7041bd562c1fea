/* Variable-step BDF2 with the rotational pressure update. The first step is backward Euler. */
#include "ns/flow/scheme.h"

#include "ns/linalg/vector.h"

/* dU/dt = (U^n - U^{n-1}) / tau - omega^2 / (1 + omega) (U^{n-1} - U^{n-2}) / k, where omega is the ratio of the steps.
 */
typedef struct bdf2 {
    double omega, tau;
} bdf2;

/* One Newton step from the extrapolated velocity, with the old pressure inside and on Gamma_N. */
static ns_status solve_tentative_velocity(ns_splitting *s, const ns_step *step, const bdf2 *b)
{
    ns_problem *p = s->problem;
    const int velocities = p->pair.velocity_size;
    const double lag = b->omega * b->omega / (1 + b->omega) / step->k;
    NS_TRY(ns_splitting_guess(s, step));
    ns_vector_combine(velocities, 1 / b->tau, step->next, -1 / b->tau - lag, step->now, s->v);
    ns_vector_add(velocities, lag, step->before, s->v);

    ns_form residual;
    NS_TRY(ns_residual_form(p, step->end, s->v, &residual));
    NS_TRY(ns_samples_at(&p->open_pressure, step->t, &residual.open_pressure));
    residual.rise = step->now + p->pair.size;
    ns_operator_apply(&p->op, &residual, step->next, s->r);
    const ns_form jacobian = {.kind = NS_FORM_MOMENTUM_JACOBIAN, .mass = 1 / b->tau, .wind = step->next};
    return ns_system_correct(&s->momentum, &jacobian, s->r, step->tolerance, step->next);
}

static void clear_on_walls(const ns_constraints *constraints, double *pressure)
{
    for (int i = 0; i < constraints->pinned.count; i++)
        if (ns_pinned_on_wall(constraints, i))
            pressure[constraints->pinned.node[i]] = 0;
}

/* P += phi - 2 nu div U*. The symmetric stress puts 2 nu, not the Laplacian's nu, on a gradient field. */
static ns_status correct_pressure(ns_splitting *s, const ns_step *step, const bdf2 *b)
{
    const ns_problem *p = s->problem;
    const double update_tolerance = 1e-6; /* what a factor in single precision gives; the update is itself small */
    const ns_node_set *pinned = &p->constraints.pinned;
    double *pressure = step->next + p->pair.velocity_size;
    NS_TRY(ns_constraints_pin(&p->constraints, step->end, s->phi));
    NS_TRY(ns_constraints_pin(&p->constraints, step->t, s->p_work));
    /* On a wall the increment brings P to its data. On an open boundary it is the change of the data alone. */
    for (int i = 0; i < pinned->count; i++)
        s->phi[pinned->node[i]] -= (ns_pinned_on_wall(&p->constraints, i) ? pressure : s->p_work)[pinned->node[i]];
    ns_splitting_solve_increment(s, b->tau, step->next);
    NS_TRY(ns_splitting_resist(s, b->tau, step));
    ns_vector_copy(p->pair.pressure.count, s->div, s->r);
    clear_on_walls(&p->constraints, s->r);
    NS_TRY(ns_mass_solve(s->pressure_mass, s->r, update_tolerance, s->p_work));
    clear_on_walls(&p->constraints, s->p_work);
    ns_vector_add(p->pair.pressure.count, 1, s->phi, pressure);
    ns_vector_add(p->pair.pressure.count, -2 * p->c->flow.viscosity, s->p_work, pressure);
    ns_splitting_level_pressure(s, pressure);
    return NS_OK;
}

static ns_status advance(ns_splitting *s, const ns_step *step)
{
    const double omega = step->k_before > 0 ? step->k / step->k_before : 0;
    const bdf2 b = {omega, step->k * (1 + omega) / (1 + 2 * omega)};
    NS_TRY(solve_tentative_velocity(s, step, &b));
    NS_TRY(correct_pressure(s, step, &b));
    return ns_splitting_correct_velocity(s, b.tau, step->tolerance, step->next);
}

const ns_scheme ns_scheme_rotational = {.order = 2, .advance = advance};
