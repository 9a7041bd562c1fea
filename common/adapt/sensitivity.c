/* With the flow U and the dual Z frozen, the Lagrangian
 *
 *   L = M(U) + r(U; Z) + <lambda, g> + <Z(0), u^0>
 *
 * has the same derivative by a constant as the goal has. We take that by a central difference, on two copies of the
 * case in which the constant differs. So no term of the equations is written a second time, and no flow is solved. */
#include "ns/adapt/sensitivity.h"

#include "ns/case/time_rule.h"
#include "ns/case/timeline.h"
#include "ns/case/variation.h"
#include "ns/flow/problem.h"
#include "ns/linalg/vector.h"
#include "ns/physics/functional.h"
#include "ns/physics/initial.h"

#include <math.h>

/* The case with one value of a constant. */
typedef struct side {
    double factor; /* in the difference */
    ns_boundary boundary;
    ns_problem problem;   /* the duals', with this case's data */
    ns_constraints nodal; /* on the flow's pair */
    ns_timeline timeline;
    ns_functional *term; /* [terms] set for the wanted quantities */
} side;

typedef struct constant {
    ns_variation variation;
    side side[2];
    double *beyond_mean; /* [reactions] dg at the end of the last step, less its mean over that step */
} constant;

struct ns_sensitivity {
    const ns_problem *problem;
    int count, constants;
    ns_spread reactions;
    const ns_derivatives *wanted; /* [count] */
    constant *constant;           /* [constants] */
    ns_functional *term;          /* [terms] of the case itself */
    double *impulse;              /* [count] the last step's length if that ended on a jump of the quantity; or 0 */
    ns_pair flow_pair;
    ns_constraints nodal;
    ns_pair_map up;
    double *gauge;                   /* [flow's pressures] if walls fix the pressure's level */
    double *u[2], *rate, *state, *r; /* [size] in the duals' pair; u at the ends of the step */
    double *nodal_work, *work, *g;
};

static ns_status create_terms(ns_pool *pool, const ns_sensitivity *s, const ns_boundary *boundary, ns_functional **term)
{
    const ns_case *c = boundary->c;
    NS_NEW(pool, *term, c->term_count);
    for (int i = 0; i < c->term_count; i++)
        if (ns_case_estimates(c, i))
            NS_TRY(
                ns_functional_create(pool, &c->term[i], boundary, &s->problem->pair, NS_ACCURACY_PLAIN, &(*term)[i]));
    return NS_OK;
}

static ns_status create_side(ns_pool *pool, const ns_sensitivity *s, const ns_case *c, double factor, side *own)
{
    ns_problem *p = &own->problem;
    own->factor = factor;
    own->boundary = *s->problem->boundary;
    own->boundary.c = c;
    *p = *s->problem;
    p->c = c;
    p->boundary = p->op.boundary = &own->boundary;
    NS_TRY(ns_outlets_create(pool, p->boundary, &p->pair, &p->op.outlets));
    NS_TRY(ns_samples_of_force(pool, c, &p->op.cells.region, NS_ACCURACY_FINER, &p->force));
    NS_TRY(ns_samples_of_pressure(pool, p->boundary, &p->op.facets.region, NS_ACCURACY_FINER, &p->open_pressure));
    NS_TRY(ns_constraints_create(pool, p->boundary, &s->flow_pair, &own->nodal));
    NS_TRY(ns_timeline_create(pool, p->boundary, ns_negligible_in_time, &own->timeline));
    return create_terms(pool, s, p->boundary, &own->term);
}

ns_status ns_sensitivity_create(ns_pool *pool, const ns_problem *p, int count, const ns_derivatives *wanted,
                                ns_sensitivity **sensitivity)
{
    ns_sensitivity *s;
    NS_NEW(pool, s, 1);
    *sensitivity = s;
    *s = (ns_sensitivity){.problem = p,
                          .count = count,
                          .constants = p->c->sensitivity.constants.count,
                          .reactions = ns_node_set_spread(&p->constraints.dirichlet, p->mesh->dim),
                          .wanted = wanted};
    NS_TRY(ns_pair_create(pool, p->mesh, 2, &s->flow_pair));
    NS_TRY(ns_pair_transfer(pool, &s->flow_pair, &p->pair, &s->up));
    NS_TRY(ns_constraints_create(pool, p->boundary, &s->flow_pair, &s->nodal));
    if (p->boundary->closed && s->nodal.pinned.whole_count)
        NS_TRY(ns_constraints_gauge(pool, &s->nodal, &s->gauge));
    NS_TRY(create_terms(pool, s, p->boundary, &s->term));
    double **vectors[] = {&s->u[0], &s->u[1], &s->rate, &s->state, &s->r, &s->nodal_work, &s->work, &s->g};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(pool, *vectors[i], p->pair.size);
    NS_NEW(pool, s->impulse, count);
    NS_NEW(pool, s->constant, s->constants);
    for (int i = 0; i < s->constants; i++) {
        constant *own = &s->constant[i];
        NS_TRY(ns_variation_create(pool, p->c, i, &own->variation));
        NS_NEW(pool, own->beyond_mean, s->reactions.size);
        for (int k = 0; k < 2; k++)
            NS_TRY(create_side(pool, s, &own->variation.side[k], (k ? 1 : -1) / own->variation.width, &own->side[k]));
    }
    return NS_OK;
}

/* Where walls fix the pressure's level, that changes with their data, and the dual is blind to it. */
static ns_status find_change_of_level(const ns_sensitivity *s, const side *own, double t, double *change)
{
    const int pressures = s->flow_pair.pressure.count;
    *change = 0;
    for (int k = 0; s->gauge && k < 2; k++) {
        ns_vector_zero(pressures, s->nodal_work);
        NS_TRY(ns_constraints_pin(k ? &own->nodal : &s->nodal, t, s->nodal_work));
        *change += (k ? 1 : -1) * ns_spread_dot(&s->flow_pair.pressures, s->gauge, s->nodal_work);
    }
    return NS_OK;
}

/* Sets the state at time t, and its residual for that side's data. */
static ns_status find_residual(const ns_sensitivity *s, side *own, const ns_dual_step *step, double t)
{
    const ns_pair *pair = &s->problem->pair;
    const double share = (t - step->t0) / (step->t1 - step->t0);
    double change = 0;
    NS_TRY(find_change_of_level(s, own, t, &change));
    ns_vector_combine(pair->size, 1 - share, s->u[0], share, s->u[1], s->state);
    for (int i = pair->velocity_size; i < pair->size; i++)
        s->state[i] += change;
    return ns_residual(&own->problem, t, s->state, s->rate, s->r);
}

/* After that, a term's value. */
static ns_status evaluate_term(const ns_sensitivity *s, ns_functional *term, double t, double *value)
{
    const ns_spread *all = &s->problem->pair.all;
    NS_TRY(ns_functional_update(term, t));
    *value = ns_spread_dot(all, term->vector, s->state) + (term->lift ? ns_spread_dot(all, term->lift, s->r) : 0);
    return NS_OK;
}

/* g[reactions] += factor times that side's velocity at the duals' Dirichlet nodes. */
static ns_status add_boundary_values(const ns_sensitivity *s, const side *own, double t, double factor, double *g)
{
    const ns_node_set *dirichlet = &s->problem->constraints.dirichlet;
    const int dim = s->problem->mesh->dim;
    ns_vector_zero(s->flow_pair.size, s->nodal_work);
    NS_TRY(ns_constraints_impose(&own->nodal, t, s->nodal_work));
    ns_matrix_apply(&s->up.velocity, dim, s->nodal_work, s->work);
    for (int i = 0; i < s->reactions.size; i++)
        g[i] += factor * s->work[dirichlet->node[i / dim] * dim + i % dim];
    return NS_OK;
}

/* The place among the case's terms of a quantity's first. */
static int first_term(const ns_sensitivity *s, const ns_derivatives *wanted)
{
    return (int)(s->problem->c->quantity[wanted->quantity].term - s->problem->c->term);
}

/* One point of the rule in time, for M + r. Z holds the case's own lifts, and M holds this side's instead. */
static ns_status add_point(const ns_sensitivity *s, int by, side *own, const ns_dual_step *step, double t,
                           double duration)
{
    const ns_spread *all = &s->problem->pair.all;
    NS_TRY(find_residual(s, own, step, t));
    for (const ns_derivatives *w = s->wanted; w < s->wanted + s->count; w++) {
        double sum = ns_spread_dot(all, s->r, w->dual->z);
        for (int i = 0; i < w->dual->c->goal_count; i++) {
            const ns_term *in_dual = &w->dual->c->term[i];
            const double *lift = s->term[first_term(s, w) + i].lift,
                         weight = ns_term_weight(in_dual, step->t0, step->t1);
            ns_functional *varied = &own->term[first_term(s, w) + i];
            double value = 0;
            if (weight == 0)
                continue;
            NS_TRY(evaluate_term(s, varied, t, &value));
            sum += (in_dual->when == NS_WHEN_MEAN ? 1 / (varied->term->to - varied->term->from) : weight) * value;
            sum -= lift ? weight * ns_spread_dot(all, lift, s->r) : 0;
        }
        w->value[by] += own->factor * duration * sum;
    }
    return NS_OK;
}

/* The step's integral, with dg's mean over it in s->g. Both sides have one rule, which ends wherever the data of either
 * jump. So the time of a jump has its derivative too. */
static ns_status integrate_step(const ns_sensitivity *s, int by, const ns_dual_step *step)
{
    side *sides = s->constant[by].side;
    ns_vector_zero(s->reactions.size, s->g);
    double to = step->t0;
    while (to < step->t1) {
        const double from = to;
        to = step->t1;
        for (int k = 0; k < 2; k++) {
            const double next = ns_timeline_next(&sides[k].timeline, from);
            to = next > from && next < sides[k].timeline.end ? fmin(to, next) : to;
        }
        const int points = from == step->t0 && to == step->t1 ? 1 : 2; /* of Gauss's rule */
        for (int i = 0; i < 2 * points; i++) {
            side *own = &sides[i % 2];
            const double t = (from + to) / 2 + (points == 1 ? 0 : i < 2 ? -1 : 1) * (to - from) / sqrt(12);
            const double duration = (to - from) / points;
            NS_TRY(add_point(s, by, own, step, t, duration));
            NS_TRY(add_boundary_values(s, own, t, own->factor * duration / (step->t1 - step->t0), s->g));
        }
    }
    return NS_OK;
}

/* <lambda, dg>. Where a quantity's weight jumps, lambda holds an impulse, which acts at the end of the step alone. That
 * is what it has beyond the lambda of the step before. */
static ns_status add_reactions(const ns_sensitivity *s, int by, const ns_dual_step *step)
{
    constant *own = &s->constant[by];
    const double k = step->t1 - step->t0;
    for (int i = 0; i < s->count; i++) {
        const double *lambda = s->wanted[i].dual->lambda;
        s->wanted[i].value[by] += k * ns_spread_dot(&s->reactions, lambda, s->g) -
                                  s->impulse[i] * ns_spread_dot(&s->reactions, lambda, own->beyond_mean);
    }
    bool found = false;
    for (const ns_derivatives *w = s->wanted; w < s->wanted + s->count; w++) {
        if (!ns_case_stops_at(w->dual->c, step->t1) || step->t0 == 0 || ns_case_stops_at(w->dual->c, step->t0))
            continue;
        if (!found)
            ns_vector_combine(s->reactions.size, -1, s->g, 0, s->g, own->beyond_mean);
        for (int i = 0; !found && i < 2; i++)
            NS_TRY(add_boundary_values(s, &own->side[i], step->t1, own->side[i].factor, own->beyond_mean));
        found = true;
        w->value[by] += k * ns_spread_dot(&s->reactions, w->dual->lambda, own->beyond_mean);
    }
    return NS_OK;
}

static bool is_at(const ns_case *c, double t, double other)
{
    return fabs(t - other) <= 2 * ns_same_time * c->flow.end_time;
}

/* A final value, at this side's own end time. */
static ns_status find_final_value(const ns_sensitivity *s, const side *own, ns_functional *term, double *value)
{
    const ns_spread *velocities = &s->problem->pair.velocities;
    const double end = own->problem.c->flow.end_time, later = end - s->problem->c->flow.end_time;
    NS_TRY(ns_functional_update(term, end));
    *value =
        ns_spread_dot(velocities, term->vector, s->u[1]) + later * ns_spread_dot(velocities, term->vector, s->rate);
    return NS_OK;
}

/* What a term gains at an end of the step: a final value, or the piece of time by which its window has moved. */
static ns_status find_end_value(const ns_sensitivity *s, side *own, const ns_dual_step *step, int i, double *gain)
{
    const ns_case *c = s->problem->c;
    const ns_term *term = &c->term[i], *varied = own->term[i].term;
    *gain = 0;
    if (term->when == NS_WHEN_FINAL)
        return step->t1 == c->flow.end_time ? find_final_value(s, own, &own->term[i], gain) : NS_OK;
    for (int end = 0; end < 2; end++) {
        const double t = end ? step->t1 : step->t0, longer = end ? varied->to - term->to : term->from - varied->from;
        double value = 0;
        if (longer == 0 || !is_at(c, t, end ? term->to : term->from))
            continue;
        NS_TRY(find_residual(s, own, step, t));
        NS_TRY(evaluate_term(s, &own->term[i], t, &value));
        *gain += longer * ns_term_weight(term, step->t0, step->t1) * value;
    }
    return NS_OK;
}

/* An extreme at an end of its window moves along the curve with that end. */
static double shift_of_extreme(const ns_case *c, const ns_term *term, const ns_term *varied,
                               const ns_peak_weights *peak)
{
    if (is_at(c, peak->at, term->from))
        return peak->slope * (varied->from - term->from);
    return is_at(c, peak->at, term->to) ? peak->slope * (varied->to - term->to) : 0;
}

static ns_status add_ends(const ns_sensitivity *s, int by, side *own, const ns_dual_step *step)
{
    const ns_case *c = s->problem->c;
    for (const ns_derivatives *w = s->wanted; w < s->wanted + s->count; w++) {
        const int first = first_term(s, w);
        const ns_peak_weights *peak = w->dual->c->term->peak;
        if (peak && step->t0 == 0)
            w->value[by] += own->factor * shift_of_extreme(c, &c->term[first], own->term[first].term, peak);
        for (int i = 0; !peak && i < w->dual->c->goal_count; i++) {
            double gain = 0;
            NS_TRY(find_end_value(s, own, step, first + i, &gain));
            w->value[by] += own->factor * gain;
        }
    }
    return NS_OK;
}

static ns_status add_initial_velocity(const ns_sensitivity *s, int by, const side *own)
{
    bool rough = false;
    if (s->problem->c->flow.steady || s->problem->c->flow.initial_state)
        return NS_OK;
    ns_vector_zero(s->flow_pair.size, s->nodal_work);
    NS_TRY(ns_initial_velocity(&own->nodal, s->nodal_work, &rough));
    ns_pair_map_apply(&s->up, s->nodal_work, s->work);
    ns_operator_apply(&s->problem->op, &(ns_form){.kind = NS_FORM_MASS, .mass = 1}, s->work, s->r);
    for (const ns_derivatives *w = s->wanted; w < s->wanted + s->count; w++)
        w->value[by] += own->factor * ns_spread_dot(&s->problem->pair.velocities, s->r, w->dual->at_start);
    return NS_OK;
}

ns_status ns_sensitivity_add(ns_sensitivity *s, const ns_dual_step *step)
{
    const double k = step->t1 - step->t0;
    ns_pair_map_apply(&s->up, step->u0, s->u[0]);
    ns_pair_map_apply(&s->up, step->u1, s->u[1]);
    ns_vector_combine(s->problem->pair.velocity_size, 1 / k, s->u[1], -1 / k, s->u[0], s->rate);
    for (int by = 0; by < s->constants; by++) {
        NS_TRY(integrate_step(s, by, step));
        NS_TRY(add_reactions(s, by, step));
        for (side *own = s->constant[by].side; own < s->constant[by].side + 2; own++) {
            NS_TRY(add_ends(s, by, own, step));
            if (step->t0 == 0)
                NS_TRY(add_initial_velocity(s, by, own));
        }
    }
    for (int i = 0; i < s->count; i++) {
        const ns_case *c = s->wanted[i].dual->c;
        s->impulse[i] = ns_case_stops_at(c, step->t1) && !ns_case_stops_at(c, step->t0) ? k : 0;
    }
    return NS_OK;
}

void ns_sensitivity_recall(ns_sensitivity *s, ns_memento *memento)
{
    NS_RECALL(memento, s->impulse, s->count);
    for (int i = 0; i < s->count; i++)
        NS_RECALL(memento, s->wanted[i].value, s->constants);
    for (int by = 0; by < s->constants; by++)
        ns_spread_recall(&s->reactions, s->constant[by].beyond_mean, memento);
}
