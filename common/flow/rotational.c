/* Variable-step BDF2 with the rotational pressure update. The first step is backward Euler. */
#include "ns/flow/scheme.h"

#include "ns/linalg/vector.h"

/* One Newton step from the extrapolated velocity, with the old pressure inside and on Gamma_N. s->v holds its rate. */
static ns_status solve_tentative_velocity(ns_splitting *s, const ns_step *step, double tau)
{
    ns_problem *p = s->problem;
    ns_form residual;
    NS_TRY(ns_residual_form(p, step->end, s->v, &residual));
    NS_TRY(ns_samples_at(&p->open_pressure, step->t, &residual.open_pressure));
    residual.rise = step->now + p->pair.size;
    ns_operator_apply(&p->op, &residual, step->next, s->r);
    const ns_form jacobian = {.kind = NS_FORM_MOMENTUM_JACOBIAN, .mass = 1 / tau, .wind = step->next};
    return ns_system_correct(&s->momentum, &jacobian, s->r, step->tolerance, step->next);
}

static void clear_on_walls(const ns_constraints *constraints, double *pressure)
{
    for (int i = 0; i < constraints->pinned.count; i++)
        if (ns_pinned_on_wall(constraints, i))
            pressure[constraints->pinned.node[i]] = 0;
}

/* P += phi - 2 nu div U*. The symmetric stress puts 2 nu, not the Laplacian's nu, on a gradient field. */
static ns_status correct_pressure(ns_splitting *s, const ns_step *step, double tau)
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
    ns_splitting_solve_increment(s, tau, step->next);
    NS_TRY(ns_splitting_resist(s, tau, step));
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
    NS_TRY(ns_splitting_guess(s, step));
    const double tau = ns_bdf2_rate(s->problem->pair.velocity_size, step, s->v);
    NS_TRY(solve_tentative_velocity(s, step, tau));
    NS_TRY(correct_pressure(s, step, tau));
    return ns_splitting_correct_velocity(s, tau, step->tolerance, step->next);
}

const ns_scheme ns_scheme_rotational = {.order = 2, .advance = advance};
