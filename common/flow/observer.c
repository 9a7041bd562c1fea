#include "ns/flow/observer.h"

#include "ns/linalg/vector.h"

#include <math.h>

ns_status ns_lift_inertia(ns_pool *pool, const ns_problem *problem, const ns_functional *term, double **inertia)
{
    *inertia = NULL;
    if (term->lift) {
        NS_NEW(pool, *inertia, problem->pair.velocity_size);
        ns_operator_apply(&problem->op, &(ns_form){.kind = NS_FORM_MASS, .mass = 1}, term->lift, *inertia);
    }
    return NS_OK;
}

ns_status ns_observer_create(ns_pool *pool, ns_splitting *splitting, const ns_log *log, ns_observer *o)
{
    const ns_problem *p = splitting->problem;
    *o = (ns_observer){.splitting = splitting, .log = log};
    NS_TRY(ns_functionals_create(pool, p->boundary, &p->pair, p->c->term_count, &o->term));
    NS_NEW(pool, o->inertia, p->c->term_count);
    NS_NEW(pool, o->memory, p->c->term_count * NS_TERM_MEMORY);
    NS_TRY(ns_backflow_create(pool, p, &o->backflow));
    for (int i = 0; i < p->c->term_count; i++)
        NS_TRY(ns_lift_inertia(pool, p, &o->term[i], &o->inertia[i]));
    return NS_OK;
}

/* Term i's value at the end of a step, and its integral over the step by the trapezoidal rule. A force by residual is a
 * steady part less the rate of the momentum that the lift covers; the integral of that rate is exact. */
static ns_status evaluate(ns_observer *o, int i, const ns_step *step, const double *r, double *value, double *integral)
{
    enum { STEADY, MOMENTUM, RATE };
    const ns_pair *pair = &o->splitting->problem->pair;
    double *memory = o->memory + i * NS_TERM_MEMORY;
    NS_TRY(ns_functional_update(&o->term[i], step->end));
    double steady = ns_spread_dot(&pair->all, o->term[i].vector, step->next), momentum = 0, rate = 0;
    if (o->inertia[i]) {
        momentum = ns_spread_dot(&pair->velocities, o->inertia[i], step->next);
        rate = step->k > 0 ? (momentum - memory[MOMENTUM]) / step->k : 0;
        steady += ns_spread_dot(&pair->velocities, o->term[i].lift, r) + rate;
    }
    /* The rate belongs to the middle of the step, and is extrapolated to its end. */
    *value = steady - rate - (step->k_before > 0 ? (rate - memory[RATE]) * step->k / (step->k + step->k_before) : 0);
    *integral = step->k * ((memory[STEADY] + steady) / 2 - rate);
    memory[STEADY] = steady;
    memory[MOMENTUM] = momentum;
    memory[RATE] = rate;
    return NS_OK;
}

static ns_status check_boundary(ns_observer *o, const ns_step *step, int n)
{
    enum { BACKFLOW_EVERY = 8 };
    const ns_problem *p = o->splitting->problem;
    if (!p->boundary->closed) {
        if (!o->warned_of_backflow && (n % BACKFLOW_EVERY == 1 || step->end == p->c->flow.end_time))
            o->warned_of_backflow = ns_backflow_warn(o->backflow, o->log, step->end, step->next);
        return NS_OK;
    }
    /* The pressure step has the discrete flux at hand. Only when that grows are the data themselves looked at. */
    const double net = fabs(ns_spread_sum(&p->pair.pressures, o->splitting->div));
    if (net <= 2 * o->flux_passed)
        return NS_OK;
    o->flux_passed = net;
    double mismatch = 0;
    NS_TRY(ns_boundary_check_flux(p->boundary, step->end, &mismatch));
    if (mismatch > 0 && !o->warned_of_flux)
        ns_warn(o->log,
                "the velocity data of this closed domain miss zero net flux by %.2g%% at t = %g; that much is "
                "spread over the domain, and the estimate does not count it",
                100 * mismatch, step->end);
    o->warned_of_flux |= mismatch > 0;
    return NS_OK;
}

/* The norm of the residual's Riesz representer R^n, by the paper's (29) to (31): |||R^n|||^2 = r' inv(M) r, where M is
 * the mass matrix of the velocity and the pressure. This overwrites r. */
static ns_status residual_norm(ns_splitting *s, double *r, double *norm)
{
    double momentum = 0, continuity = 0;
    NS_TRY(ns_mass_energy(s->velocity_mass, r, &momentum));
    NS_TRY(ns_mass_energy(s->pressure_mass, r + s->problem->pair.velocity_size, &continuity));
    *norm = sqrt(momentum + continuity);
    return NS_OK;
}

ns_status ns_observer_record(ns_pool *pool, ns_observer *o, const ns_step *step, ns_series *series)
{
    ns_splitting *s = o->splitting;
    const ns_case *c = s->problem->c;
    const bool start = step->k == 0;
    series->steps += !start;
    const int n = series->steps;
    series->columns = c->quantity_count;
    NS_GROW(pool, series->result, series->columns);
    NS_GROW(pool, series->time, n + 1);
    NS_GROW(pool, series->residual, n + 1);
    NS_GROW(pool, series->value, (ptrdiff_t)(n + 1) * series->columns);
    series->time[n] = step->end;
    if (!start)
        ns_vector_combine(s->problem->pair.velocity_size, 1 / step->k, step->next, -1 / step->k, step->now, s->v);
    NS_TRY(ns_residual(s->problem, step->end, step->next, start ? NULL : s->v, s->r));
    double *row = series->value + (ptrdiff_t)n * series->columns;
    for (int i = 0; i < c->term_count; i++) {
        double value = 0, integral = 0;
        NS_TRY(evaluate(o, i, step, s->r, &value, &integral));
        row[c->term[i].quantity] += value;
        if (ns_case_estimates(c, i))
            series->result[c->term[i].quantity] += c->term[i].when == NS_WHEN_FINAL && step->end == c->flow.end_time
                                                       ? value
                                                       : ns_term_weight(&c->term[i], step->t, step->end) * integral;
    }
    if (!start)
        NS_TRY(check_boundary(o, step, n));
    return start ? NS_OK : residual_norm(s, s->r, &series->residual[n]);
}
