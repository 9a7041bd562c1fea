#include "goal_error.h"

#include "shares.h"
#include "wall_error.h"

#include "ns/case/time_rule.h"
#include "ns/flow/observer.h"
#include "ns/linalg/vector.h"

#include <math.h>

enum { MAGNITUDE_EVERY = 8 }; /* steps; only its order matters */

typedef struct term {
    ns_functional own, finer;
    double *inertia;
    ns_wall_error *wall;
    ns_probes probes;
    double magnitude; /* the largest of its value so far, were nothing to cancel in it */
    int steps;        /* in its window so far */
    double lift_flux; /* what a unit of pressure adds to r(lift) */
} term;

struct ns_goal_error {
    const ns_problem *problem;
    term *term; /* [goals] */
    double *node_data, *node_wall, *work;
    double recounted; /* as in ns_goal_recount */
    /* In a closed domain with pinned walls: the gauge, and the rule and probes for their data. */
    double *gauge;
    ns_rule rule;
    ns_probes pinned;
};

static ns_status create_term(ns_pool *pool, ns_goal_error *e, const ns_term *source, term *t)
{
    const ns_problem *p = e->problem;
    NS_TRY(ns_functional_create(pool, source, p->boundary, &p->pair, NS_ACCURACY_PLAIN, &t->own));
    NS_TRY(ns_functional_create(pool, source, p->boundary, &p->pair, NS_ACCURACY_FINER, &t->finer));
    NS_TRY(ns_lift_inertia(pool, p, &t->own, &t->inertia));
    NS_TRY(ns_wall_error_create(pool, p, &t->own, &t->wall));
    t->probes = (ns_probes){.pool = pool, .timeline = e->pinned.timeline};
    ns_functional_watch(&t->own, &t->probes);
    if (!t->own.lift)
        return NS_OK;
    ns_operator_apply(&p->op, &(ns_form){.kind = NS_FORM_INCOMPRESSIBILITY}, t->own.lift, e->work);
    t->lift_flux = ns_spread_sum(&p->pair.pressures, e->work + p->pair.velocity_size);
    return NS_OK;
}

ns_status ns_goal_error_create(ns_pool *pool, const ns_problem *p, const ns_timeline *timeline, double *node_data,
                               double *node_wall, ns_goal_error **error)
{
    const ns_node_set *pinned = &p->constraints.pinned;
    ns_goal_error *e;
    NS_NEW(pool, e, 1);
    *error = e;
    *e = (ns_goal_error){
        .problem = p, .node_data = node_data, .node_wall = node_wall, .pinned = {.pool = pool, .timeline = timeline}};
    NS_NEW(pool, e->term, p->c->goal_count);
    NS_NEW(pool, e->work, p->pair.size);
    for (int i = 0; i < p->c->goal_count; i++)
        NS_TRY(create_term(pool, e, &p->c->term[i], &e->term[i]));
    if (!p->boundary->closed || !pinned->whole_count)
        return NS_OK;
    for (int i = 0; i < pinned->count; i++)
        ns_probes_offer(&e->pinned, p->c->condition[pinned->condition[i]].pressure, pinned->x[i]);
    NS_TRY(ns_rule_create(pool, p->mesh->dim - 1, NS_FACET_DEGREE, &e->rule));
    return ns_constraints_gauge(pool, &p->constraints, &e->gauge);
}

/* The mean of the pressure's data over the pinned walls. */
static ns_status pinned_level(const ns_goal_error *e, double t, double *level)
{
    const ns_mesh *mesh = e->problem->mesh;
    enum { INTEGRAL, AREA };
    double sum[2] = {0};
    for (int f = 0; f < mesh->facet_count; f++)
        for (int q = 0;
             ns_boundary_at(e->problem->boundary, f)->pressure && ns_owns_facet(mesh, f) && q < e->rule.count; q++) {
            ns_point p;
            double value = 0;
            ns_side_point(mesh, mesh->facet_side[f], e->rule.lambda[q], &p);
            NS_TRY(ns_expression_evaluate(ns_boundary_at(e->problem->boundary, f)->pressure, p.x, t, &value));
            sum[INTEGRAL] += e->rule.weight[q] * p.weight * value;
            sum[AREA] += e->rule.weight[q] * p.weight;
        }
    ns_team_sums(ns_team_of(mesh), NS_COUNT(sum), sum);
    *level = sum[INTEGRAL] / sum[AREA];
    return NS_OK;
}

/* The dual is blind to the pressure's constant, which those walls fix. `weight` is the goal's on it. */
static ns_status add_level_error(ns_goal_error *e, const ns_interval *step, double weight, double *space, double *time)
{
    const ns_pair *pair = &e->problem->pair;
    ns_time_rule rule;
    double level = 0, miss = -ns_spread_dot(&pair->pressures, e->gauge, step->middle + pair->velocity_size);
    NS_TRY(ns_time_rule_choose(&e->pinned, step->t0, step->t1, &rule));
    for (int i = 0; i < rule.count; i++) {
        NS_TRY(pinned_level(e, step->t0 + rule.at[i] * step->k, &level));
        miss += rule.weight[i] * level;
    }
    NS_TRY(pinned_level(e, step->t1, &level));
    const double at_end = level - ns_spread_dot(&pair->pressures, e->gauge, step->u1 + pair->velocity_size);
    *space += weight * at_end;
    *time += weight * (miss - at_end);
    return NS_OK;
}

/* The mean over the step of j(t) . U(t), less the trapezoidal rule's. */
static ns_status add_weight_error(const ns_pair *pair, term *t, const ns_interval *step, double weight, double *time)
{
    ns_time_rule rule;
    NS_TRY(ns_time_rule_choose(&t->probes, step->t0, step->t1, &rule));
    for (int i = -1; i <= rule.count; i++) {
        const bool is_end = i < 0 || i == rule.count;
        const double at = is_end ? i > 0 : rule.at[i];
        NS_TRY(ns_functional_update(&t->own, at == 1 ? step->t1 : step->t0 + at * step->k));
        *time += weight * (is_end ? -0.5 : rule.weight[i]) *
                 ((1 - at) * ns_spread_dot(&pair->all, t->own.vector, step->u0) +
                  at * ns_spread_dot(&pair->all, t->own.vector, step->u1));
    }
    return NS_OK;
}

/* The dual of an extreme gives the error of a weighted mean by the trapezoidal rule. The peak was found on a smooth
 * curve instead, so the difference of their means belongs to the error. This adds the first. */
static ns_status add_computed_mean(const ns_pair *pair, term *t, const ns_interval *step, double weight, double *time)
{
    for (int end = 0; end < 2; end++) {
        NS_TRY(ns_functional_update(&t->own, end ? step->t1 : step->t0));
        *time += weight / 2 * ns_spread_dot(&pair->all, t->own.vector, end ? step->u1 : step->u0);
        if (t->own.lift)
            *time += weight / 2 *
                     (ns_spread_dot(&pair->velocities, t->own.lift, end ? step->steady1 : step->steady0) -
                      ns_spread_dot(&pair->velocities, t->inertia, step->rate));
    }
    return NS_OK;
}

/* A constant in the pressure, such as the atmosphere's, troubles the solvers only by rounding, so it counts far less.
 */
static double magnitude(const ns_pair *pair, const ns_functional *f, const ns_interval *step)
{
    const double constant_share = 1e-4;
    const int n = pair->velocity_size;
    const double *p = step->u1 + n, largest = ns_spread_max(&pair->pressures, p);
    const double varying = ns_spread_variation(&pair->pressures, p, &(double){0});
    const double stresses =
        ns_spread_sum_abs(&pair->pressures, f->vector + n) * largest +
        (f->lift ? ns_spread_sum_abs(&pair->velocities, f->lift) * ns_spread_max(&pair->velocities, step->steady1) : 0);
    return ns_spread_sum_abs(&pair->velocities, f->vector) * ns_spread_max(&pair->velocities, step->u1) +
           stresses * (varying < largest ? fmax(varying / largest, constant_share) : 1);
}

ns_status ns_goal_error_add(ns_goal_error *e, const ns_interval *step, double *z, double *space, double *time)
{
    const ns_pair *pair = &e->problem->pair;
    const int n = pair->velocity_size;
    double on_level = 0;
    for (term *t = e->term; t < e->term + e->problem->c->goal_count; t++) {
        const double weight = step->k * ns_term_weight(t->own.term, step->t0, step->t1), *lift = t->own.lift;
        const bool final = t->own.term->when == NS_WHEN_FINAL && step->t1 == e->problem->c->flow.end_time;
        if (weight == 0 && !final)
            continue;
        if (t->wall)
            NS_TRY(
                ns_wall_error_add(t->wall, (step->t0 + step->t1) / 2, weight, step->middle, step->mean, e->node_wall));
        if (lift) { /* r(lift): its true mean over the step, less what the trapezoidal rule made of it */
            const double ends = (ns_spread_dot(&pair->velocities, lift, step->steady0) +
                                 ns_spread_dot(&pair->velocities, lift, step->steady1)) /
                                2;
            *time += weight * (ns_spread_dot(&pair->velocities, lift, step->mean) - ends +
                               ns_spread_dot(&pair->velocities, t->inertia, step->rate));
            ns_vector_add(n, -weight / step->k, lift, z);
        }
        if (t->own.term->peak)
            NS_TRY(add_computed_mean(pair, t, step, weight, time));
        if (!t->own.steady && !final)
            NS_TRY(add_weight_error(pair, t, step, weight, time));
        NS_TRY(ns_functional_update(&t->own, step->t1));
        if (t->steps++ % MAGNITUDE_EVERY == 0 || step->t0 == t->own.term->from)
            t->magnitude = fmax(t->magnitude, magnitude(pair, &t->own, step));
        if (e->gauge)
            on_level += weight * (ns_spread_sum(&pair->pressures, t->own.vector + n) + t->lift_flux);
        if (t->own.rule.count == t->finer.rule.count)
            continue;
        NS_TRY(ns_functional_update(&t->finer, step->t1));
        ns_vector_combine(pair->size, 1, t->finer.vector, -1, t->own.vector, e->work);
        *space += ns_add_shares(&pair->all, final ? 1 : weight, e->work, final ? step->u1 : step->middle, e->node_data);
    }
    return on_level != 0 ? add_level_error(e, step, on_level, space, time) : NS_OK;
}

ns_status ns_goal_lift_at(const ns_goal_error *e, const ns_interval *step, int facet, const ns_point *point, double gap,
                          double lift[3], double moved[3])
{
    double beyond[3];
    for (int k = 0; k < 3; k++) {
        beyond[k] = point->x[k] + gap * point->normal[k];
        lift[k] = moved[k] = 0;
    }
    for (const term *t = e->term; t < e->term + e->problem->c->goal_count; t++) {
        const ns_term *force = t->own.term;
        const double weight = ns_term_weight(force, step->t0, step->t1);
        double here[3] = {0}, there[3] = {0};
        ns_density own;
        if (!t->own.lift || weight == 0)
            continue;
        ns_evaluate_state(&e->problem->pair, point, t->own.lift, &own);
        if (t->own.facets.whole[facet] && force->direction->varies_in_space) {
            NS_TRY(ns_expression_evaluate(force->direction, point->x, 0, here));
            NS_TRY(ns_expression_evaluate(force->direction, beyond, 0, there));
        }
        for (int k = 0; k < 3; k++) {
            lift[k] += weight * own.velocity[k];
            moved[k] += weight * (own.velocity[k] + force->scale * (there[k] - here[k]));
        }
    }
    return NS_OK;
}

ns_status ns_goal_recount(ns_goal_error *e, const ns_interval *step, double *goal)
{
    const ns_pair *pair = &e->problem->pair;
    for (term *t = e->term; t < e->term + e->problem->c->goal_count; t++) {
        const double weight = step->k * ns_term_weight(t->own.term, step->t0, step->t1);
        if (weight != 0)
            NS_TRY(add_computed_mean(pair, t, step, weight, &e->recounted));
        if (t->own.term->when != NS_WHEN_FINAL || step->t1 != e->problem->c->flow.end_time)
            continue;
        NS_TRY(ns_functional_update(&t->own, step->t1));
        e->recounted += ns_spread_dot(&pair->all, t->own.vector, step->u1);
    }
    *goal = e->recounted;
    return NS_OK;
}

void ns_goal_error_recall(ns_goal_error *e, ns_memento *memento)
{
    NS_RECALL_ONE(memento, e->recounted);
    for (term *t = e->term; t < e->term + e->problem->c->goal_count; t++) {
        NS_RECALL_ONE(memento, t->magnitude);
        NS_RECALL_ONE(memento, t->steps);
    }
}

double ns_goal_magnitude(const ns_goal_error *e)
{
    double sum = 0;
    for (const term *t = e->term; t < e->term + e->problem->c->goal_count; t++)
        sum += t->magnitude * (t->own.term->when == NS_WHEN_INTEGRAL ? t->own.term->to - t->own.term->from : 1);
    return sum;
}

bool ns_goal_is_complete(const ns_goal_error *e)
{
    bool complete = true;
    for (const term *t = e->term; t < e->term + e->problem->c->goal_count; t++)
        complete &= ns_datum_is_complete(t->own.vector_weight) && ns_datum_is_complete(t->own.scalar_weight);
    return complete;
}

void ns_goal_locate(const ns_goal_error *e, unsigned char *role)
{
    const ns_mesh *mesh = e->problem->mesh;
    for (const term *t = e->term; t < e->term + e->problem->c->goal_count; t++) {
        const ns_functional *f = &t->own;
        if (f->kind->support == NS_AT_POINT && f->at.cell >= 0)
            role[f->at.cell] |= NS_GOAL_PROBE;
        for (int cell = 0; f->kind->support == NS_ON_CELLS && cell < mesh->cell_count; cell++)
            if (ns_datum_is_rough(f->vector_weight, cell) || ns_datum_is_rough(f->scalar_weight, cell))
                role[cell] |= NS_GOAL_PROBE;
        for (int facet = 0; f->kind->reads_stress && facet < mesh->facet_count; facet++) {
            unsigned char *own = &role[ns_facet_cell(mesh, facet)];
            if (f->facets.touched[facet] && !(f->lift && f->facets.whole[facet]))
                *own |= NS_GOAL_TRACTION;
            /* A force on whole facets has its second opinion from the residual, and a pressure has none. */
            if (f->facets.touched[facet] && (!f->facets.whole[facet] || !f->term->direction))
                *own |= NS_GOAL_PROBE;
        }
    }
}

ns_status ns_goal_find_jumps(const ns_goal_error *e, const bool *jumps, unsigned char *role)
{
    const ns_mesh *mesh = e->problem->mesh;
    for (const term *t = e->term; t < e->term + e->problem->c->goal_count; t++)
        for (int facet = 0; t->own.kind->reads_stress && facet < mesh->facet_count; facet++) {
            int vertices[3] = {0};
            ns_side_vertices(mesh, mesh->facet_side[facet], vertices);
            for (int i = 0; t->own.facets.touched[facet] && i < mesh->dim; i++) {
                /* A direction or a `where` that is zero at the jump leaves the force finite. */
                const ns_term *force = t->own.term;
                const double *x = mesh->x[vertices[i]], middle = (force->from + force->to) / 2;
                double direction[3] = {1}, holds = 1;
                if (!jumps[vertices[i]])
                    continue;
                if (force->direction)
                    NS_TRY(ns_expression_evaluate(force->direction, x, middle, direction));
                if (!t->own.facets.whole[facet])
                    NS_TRY(ns_expression_evaluate(force->where, x, 0, &holds));
                if (holds != 0 && ns_dot3(direction, direction) > 0)
                    role[ns_facet_cell(mesh, facet)] |= NS_GOAL_AT_JUMP;
            }
        }
    return NS_OK;
}
