/* Each step, from the last to the first, solves the dual equation, the paper's (16), for (Z, Y):
 *
 *   <-dZ/dt, v> + a'(U; v, q; Z, Y) = M^t(v, q)   for all v and q,
 *
 * where a' is the derivative of the equations at the primal U, and M^t is the goal's integrand. */
#include "dual_strand.h"

#include "ns/flow/mass.h"
#include "ns/linalg/vector.h"

#include <math.h>

typedef ns_dual_run run;
typedef ns_strand strand;

enum { INTERPOLATED = 3 }; /* solutions, for the rows within a stride */

/* Of the one solve for the final value. */
static const double final_tolerance = 1e-12;

/* Where strides are allowed, a solve need only leave this share of its guess's residual. The next guess magnifies what
 * is left sevenfold, so more would not decay. */
static const double solved_share = 0.08;

/* Beyond this growth, rounding in the primal alone would change the goal entirely. */
static const double hopeless_growth = 1e12;

ns_status ns_strand_create(ns_pool *pool, run *r, ns_dual *dual, strand *s)
{
    const ns_problem *p = &r->problem;
    const ns_case *c = dual->c;
    *s = (strand){.dual = dual, .second_order = dual->second_order || p->pair.velocity.element.degree == 3};
    dual->growth = 1;
    if (!r->system[s->second_order].solver)
        NS_TRY(ns_system_create(pool, p, NS_SYSTEM_COUPLED, &r->system[s->second_order]));
    NS_NEW(pool, s->term, c->goal_count);
    NS_NEW(pool, s->probes, c->goal_count);
    for (int i = 0; i < c->goal_count; i++) {
        NS_TRY(ns_functional_create(pool, &c->term[i], p->boundary, &p->pair, NS_ACCURACY_PLAIN, &s->term[i]));
        s->probes[i] = (ns_probes){.pool = pool, .timeline = &r->timeline};
        ns_functional_watch(&s->term[i], &s->probes[i]);
    }
    for (int i = 0; i < NS_KEPT; i++) {
        NS_NEW(pool, s->z[i], p->pair.size);
        NS_NEW(pool, s->reaction[i], r->reactions.size);
    }
    NS_NEW(pool, s->right, p->pair.size);
    NS_NEW(pool, s->row, r->limits.most > 1 ? p->pair.size : 0);
    NS_NEW(pool, s->row_reaction, r->reactions.size);
    dual->at_start = s->right;
    return NS_OK;
}

bool ns_strand_goal_changes(const strand *s, const ns_series *series, int n)
{
    const double *t = series->time + n;
    bool changes = n == series->steps || ns_case_stops_at(s->dual->c, t[0]);
    for (int i = 0; i < s->dual->c->goal_count && !changes; i++) {
        const double weight = ns_term_weight(s->term[i].term, t[-1], t[0]);
        changes =
            weight != ns_term_weight(s->term[i].term, t[0], t[1]) || (weight != 0 && ns_probes_exist(&s->probes[i]));
    }
    return changes;
}

static ns_status write_row(const ns_history *history, int row, const double *values)
{
    return history->write ? history->write(history->context, row, values) : NS_OK;
}

/* z(T) = psi^T, the L2 Riesz representer of the final terms. */
ns_status ns_strand_start(run *r, strand *s)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = &r->problem;
    ns_vector_zero(p->pair.size, r->r);
    for (ns_functional *f = s->term; f < s->term + s->dual->c->goal_count; f++)
        if (f->term->when == NS_WHEN_FINAL) {
            NS_TRY(ns_functional_update(f, p->c->flow.end_time));
            ns_vector_add(p->pair.velocity_size, 1, f->vector, r->r);
        }
    s->drive = ns_spread_max(&p->pair.velocities, r->r);
    s->awake = s->drive > 0;
    if (s->awake) {
        ns_mass *mass = NULL;
        NS_TRY(ns_mass_create(&scratch, p, NS_MASS_FREE_VELOCITY, &mass));
        NS_TRY(ns_mass_solve(mass, r->r, final_tolerance, s->right));
    }
    return write_row(&s->dual->fields, r->task->series->steps, s->right);
}

/* Term i in the middle of the step, or its mean if its weights jump or pulse there. */
static ns_status add_term(run *r, strand *s, int i, double t0, double t1, double weight)
{
    const ns_time_rule midpoint = {1, (const double[]){0.5}, (const double[]){1}};
    ns_time_rule rule;
    NS_TRY(ns_time_rule_choose(&s->probes[i], t0, t1, &rule));
    rule = ns_time_rule_is_simpson(&rule) ? midpoint : rule;
    for (int q = 0; q < rule.count; q++) {
        NS_TRY(ns_functional_update(&s->term[i], t0 + rule.at[q] * (t1 - t0)));
        ns_vector_add(r->problem.pair.size, weight * rule.weight[q], s->term[i].vector, r->goal);
    }
    return NS_OK;
}

/* y[size] = the polynomial through x[i] at time[i], for i < count, at t. */
static void interpolate(int count, const double *time, double *const *x, double t, int size, double *y)
{
    for (int i = 0; i < count; i++) {
        double weight = 1;
        for (int j = 0; j < count; j++)
            weight *= j == i ? 1 : (t - time[j]) / (time[i] - time[j]);
        ns_vector_combine(size, weight, x[i], i > 0, i > 0 ? y : x[i], y);
    }
}

/* The goal's M^t on a step, and a first guess that has the step's boundary values. */
static ns_status set_up_step(run *r, strand *s, double t0, double t1, double time)
{
    const ns_problem *p = &r->problem;
    double *guess = s->z[NS_KEPT - 1], *reaction = s->reaction[NS_KEPT - 1];
    for (int i = NS_KEPT - 1; i > 0; i--) {
        s->z[i] = s->z[i - 1];
        s->reaction[i] = s->reaction[i - 1];
        s->time[i] = s->time[i - 1];
    }
    s->z[0] = guess;
    s->reaction[0] = reaction;
    s->time[0] = time;
    /* The first solution after a jump holds the jump's impulse, and is no guide to the later ones. */
    const int used = s->known < 2 ? 1 : NS_MIN(s->known - 1, NS_KEPT - 1);
    interpolate(used, s->time + 1, s->z + 1, time, p->pair.size, guess);
    ns_constraints_project(&p->constraints, guess);
    ns_vector_zero(p->pair.size, r->goal);
    for (int i = 0; i < s->dual->c->goal_count; i++) {
        const double weight = ns_term_weight(s->term[i].term, t0, t1);
        if (weight == 0)
            continue;
        s->awake = true;
        NS_TRY(add_term(r, s, i, t0, t1, weight));
        if (s->term[i].lift) { /* Z equals the lift in the directions that the constraints fix */
            ns_vector_copy(p->pair.velocity_size, s->term[i].lift, r->r);
            ns_constraints_project(&p->constraints, r->r);
            ns_vector_add(p->pair.velocity_size, -1, s->term[i].lift, r->r);
            ns_vector_add(p->pair.velocity_size, -weight, r->r, guess);
        }
    }
    return NS_OK;
}

/* r->r = the dual operator at Z, with -dZ/dt = form->mass Z + r->rate. */
static void apply_dual(const run *r, const strand *s, const ns_operator *op, const ns_form *form)
{
    ns_form with_rate = *form;
    with_rate.rate = r->rate;
    ns_operator_apply(op, &with_rate, s->z[0], r->r);
}

/* In a closed domain the goal sees the pressure only up to its gauge, and Y has zero mean. */
static ns_status solve_for_z(run *r, strand *s, const ns_form *form, double tolerance)
{
    const ns_pair *pair = &r->problem.pair;
    double *continuity = r->r + pair->velocity_size, *y = s->z[0] + pair->velocity_size;
    apply_dual(r, s, &r->problem.op, form);
    ns_vector_combine(pair->size, 1, r->goal, -1, r->r, r->r);
    if (r->gauge)
        ns_vector_add(pair->pressure.count, -ns_spread_sum(&pair->pressures, continuity), r->gauge, continuity);
    NS_TRY(ns_system_correct(&r->system[s->second_order], form, r->r, tolerance, s->z[0]));
    const double mean = r->mean ? ns_spread_dot(&pair->pressures, r->mean, y) : 0;
    for (int i = 0; r->mean && i < pair->pressure.count; i++)
        y[i] -= mean;
    return NS_OK;
}

/* The dual equation holds for test functions that vanish on Gamma_D. For one that does not, its right side less its
 * left side is the reaction lambda: what a unit change of the boundary value at that node does to the goal. */
static void find_reactions(const run *r, const strand *s, const ns_form *form)
{
    const ns_node_set *dirichlet = &r->problem.constraints.dirichlet;
    const int dim = r->problem.mesh->dim;
    apply_dual(r, s, &r->near_walls, form);
    for (int i = 0; i < dirichlet->count; i++)
        for (int c = 0; c < dim; c++)
            s->reaction[0][i * dim + c] = r->goal[dirichlet->node[i] * dim + c] - r->r[dirichlet->node[i] * dim + c];
}

/* That the solution of a step stands for. */
static double time_of(const strand *s, double t0, double t1)
{
    return s->second_order ? (t0 + t1) / 2 : t0;
}

ns_status ns_strand_write(const run *r, const strand *s, int row)
{
    s->dual->z = s->z[0];
    s->dual->lambda = s->reaction[0];
    if (r->stride.last - r->stride.first > 1 && s->awake) {
        const double t = time_of(s, r->task->series->time[row], r->task->series->time[row + 1]);
        interpolate(INTERPOLATED, s->time, s->z, t, r->problem.pair.size, s->row);
        interpolate(INTERPOLATED, s->time, s->reaction, t, r->reactions.size, s->row_reaction);
        s->dual->z = s->row;
        s->dual->lambda = s->row_reaction;
    }
    NS_TRY(write_row(&s->dual->reaction, row, s->dual->lambda));
    return write_row(&s->dual->fields, row, s->dual->z);
}

/* `growth` is the size of Z for each unit of the goal that has driven it so far, over what that was in the first steps.
 */
static ns_status watch_growth(const run *r, strand *s, double t, double k)
{
    double *growth = &s->dual->growth;
    enum { SETTLING = 4 }; /* steps after a jump of the goal */
    const ns_pair *pair = &r->problem.pair;
    const double size = ns_spread_max(&pair->velocities, s->z[0]);
    s->drive += k * ns_spread_max(&pair->all, r->goal);
    const double ratio = size > 0 ? size / (s->drive > 0 ? s->drive : 1) : size;
    const bool on_crest =
        s->term->term->peak && ns_term_weight(s->term->term, t, t + k) != 0; /* whose weight rises from zero */
    if (s->known <= SETTLING || s->scale == 0 || on_crest)
        s->scale = fmax(s->scale, ratio);
    *growth = s->scale > 0 ? fmax(*growth, ratio / s->scale) : *growth;
    if (isfinite(size) && *growth < hopeless_growth)
        return NS_OK;
    return ns_fail(
        "the dual grows without bound (by %.0e back to t = %g), so no mesh can control this goal: the flow is "
        "chaotic, or rests on an unstable state, or the mesh is far too coarse for it; shorten flow.end_time, disturb "
        "a symmetric flow, or refine the first mesh",
        *growth, t);
}

/* As in ns_stride_allowed. */
static double find_surprise(const run *r, const strand *s, int order)
{
    const int velocities = r->problem.pair.velocity_size;
    if (s->known <= order + 1)
        return INFINITY;
    interpolate(order + 1, s->time + 1, s->z + 1, s->time[0], velocities, r->r);
    ns_vector_add(velocities, -1, s->z[0], r->r);
    const double miss = ns_spread_dot(&r->problem.pair.velocities, r->r, r->r);
    return miss > 0 ? sqrt(miss / ns_spread_dot(&r->problem.pair.velocities, s->z[0], s->z[0])) : 0;
}

/* The stride, backward from t1 to t0, with -dZ/dt = (Z + theta (Z - Z_later) - right) / k. Z_later is the solution of
 * the stride after it, and `right` is the dual at t1. Backward Euler on a single step is linearised at U(t1), and all
 * else at the mean of U. */
ns_status ns_strand_stride_back(run *r, strand *s, double *allowed)
{
    const ns_problem *p = &r->problem;
    const ns_stride *stride = &r->stride;
    const int velocities = p->pair.velocity_size, order = s->second_order ? 2 : 1;
    const double t0 = r->task->series->time[stride->first], t1 = r->task->series->time[stride->last],
                 k = stride->length;
    if (ns_case_stops_at(s->dual->c, t1))
        s->known = 0;
    NS_TRY(set_up_step(r, s, t0, t1, time_of(s, t0, t1)));
    if (!s->awake) {
        s->known++;
        return NS_OK;
    }

    /* theta = 0 is backward Euler. BDF2 restarts with it after each jump of the goal. */
    const double theta = s->second_order && s->known ? k / (k + stride->later) : 0;
    const bool at_end = !s->second_order && stride->last - stride->first == 1;
    const ns_form form = {.kind = NS_FORM_ADJOINT,
                          .mass = (1 + theta) / k,
                          .wind = at_end ? ns_recent_row(&r->primal, stride->last) : r->wind};
    ns_vector_combine(velocities, -theta / k, s->z[1], -1 / k, s->right, r->rate);
    const double tolerance = p->c->solver.tolerance * (r->limits.most > 1 ? ns_stride_calm(&r->limits, stride) : 1);
    if (r->limits.most > 1)
        ns_solver_relax(r->system[s->second_order].solver, solved_share, tolerance);
    NS_TRY(solve_for_z(r, s, &form, tolerance * k / p->c->flow.end_time));
    ns_vector_combine(velocities, 1 + theta, s->z[0], -theta, s->z[1], s->right);
    s->known++;
    NS_TRY(watch_growth(r, s, t0, k));
    find_reactions(r, s, &form);
    if (r->limits.most > 1)
        *allowed = fmin(*allowed, ns_stride_allowed(&r->limits, stride, order, find_surprise(r, s, order)));
    return NS_OK;
}

/* The same equation without dZ/dt. */
ns_status ns_strand_solve_steady(run *r, strand *s)
{
    /* Of solver.tolerance. What is left is mostly smooth, and the residual is orthogonal to that. */
    const double share = r->problem.iterative ? 0.1 : 1e-3;
    const ns_form form = {.kind = NS_FORM_ADJOINT, .wind = ns_recent_row(&r->primal, 0)};
    NS_TRY(set_up_step(r, s, 0, r->problem.c->flow.end_time, 0));
    const ns_status failure = solve_for_z(r, s, &form, share * r->problem.c->solver.tolerance);
    if (failure == ns_out_of_memory())
        return failure;
    if (failure) {
        ns_status_free(failure);
        return ns_fail(
            "the dual's linear solve did not converge, so the mesh is too coarse for this flow, or the flow is at a "
            "bifurcation; give a finer first mesh%s",
            r->problem.iterative ? ", or set solver.method = direct" : "");
    }
    find_reactions(r, s, &form);
    return ns_strand_write(r, s, 0);
}

void ns_strand_recall(const run *r, strand *s, ns_memento *m)
{
    const ns_pair *pair = &r->problem.pair;
    for (int i = 0; i < NS_KEPT; i++) {
        ns_spread_recall(&pair->all, s->z[i], m);
        ns_spread_recall(&r->reactions, s->reaction[i], m);
    }
    ns_spread_recall(&pair->velocities, s->right, m);
    NS_RECALL_ONE(m, s->time);
    NS_RECALL_ONE(m, s->known);
    NS_RECALL_ONE(m, s->awake);
    NS_RECALL_ONE(m, s->drive);
    NS_RECALL_ONE(m, s->scale);
    NS_RECALL_ONE(m, s->dual->growth);
}
