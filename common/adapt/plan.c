/* The next level's steps. A step of length k is taken to leave an error proportional to k^(order + 1). */
#include "ns/adapt/loop.h"

#include "ns/flow/scheme.h"
#include "ns/linalg/vector.h"

#include <float.h>
#include <math.h>

/* The model is only trusted so far: from one level to the next a step changes by these factors at most, and by the last
 * while the steps as a whole must shrink. */
static const double most_shrinking = 1.0 / 16, most_growth = 2, most_growth_while_shrinking = 1.3;

/* The largest -dk/dt. Steps shrink gradually before a place that needs short ones, as its time may shift. */
static const double steepest = 0.15;

/* The steps aim at this part of their share of the tolerance, so that a slightly wrong prediction costs no level. */
static const double aim_share = 0.7;

/* They do not run ahead of the mesh by more than this factor, since the next meshes change their error too. */
static const double lead_on_mesh = 0.3;

/* The same with planned marking, whose next mesh has far less error. Under a scheme of first order, the steps' error
 * changes too much with the mesh for that. */
static const double planned_lead = 0.05;

/* Steps that grow aim at this part of that aim, so that they need not shrink again. */
static const double growth_share = 0.3;

/* When the steps' error must fall, it falls to between these shares of itself on one level. */
static const double least_fall = 0.8, most_fall = 0.05;

/* The same with planned marking, where one level too many costs far more than some steps too many. */
static const double planned_least_fall = 0.4, planned_most_fall = 0.03;

/* A fall of the estimate that leaves confirm.c no doubt. */
static const double clear_fall = 0.4;

/* Whether E is within the tolerance but has yet to fall, which the mesh cannot bring about alone. */
static bool must_fall(const ns_level *l)
{
    const double *own = l->estimate->evidence, E = own[NS_EVIDENCE_own_E];
    bool has_fallen = false;
    for (int level = 0; level < l->loop->level; level++)
        has_fallen |= E < clear_fall * ns_loop_evidence(l->loop, level)[NS_EVIDENCE_own_E];
    const unsigned doubts = NS_DOUBT_DISAGREEMENT | (has_fallen ? 0 : NS_DOUBT_CONVERGENCE);
    return ns_level_is_within(l) && ns_level_doubts(l) & doubts && E > ns_noise(own) &&
           own[NS_EVIDENCE_own_E_time] > clear_fall / 2 * E;
}

static bool is_planned(const ns_level *l)
{
    return l->c->adapt.marking == NS_MARKING_PLANNED;
}

/* The steps' share of the tolerance. On a planned mesh that is final, they have all that it leaves. */
static double allowed_error(const ns_level *l)
{
    const bool has_rest = is_planned(l) && !ns_level_needs_mesh(l);
    return has_rest ? l->tolerance - l->estimate->total[NS_E_space] : l->c->adapt.time_share * l->tolerance;
}

/* The factor by which the steps' error should change. It aims a little below its share of the tolerance, but does not
 * run far ahead of the mesh's error. Steps grow only on `cautious`, a figure that chance has not lowered, and never
 * after they have had to shrink. */
static double error_factor(const ns_level *l, double error, double cautious)
{
    const double share = l->c->adapt.time_share, allowed = allowed_error(l), aim = aim_share * allowed;
    const double fewer = 0.9; /* steps than now, by more than chance */
    bool has_shrunk = false;
    for (int level = 0; level < l->loop->level; level++) {
        const double *then = ns_loop_evidence(l->loop, level);
        has_shrunk |= l->loop->past[level * NS_PAST_COLUMNS + NS_PAST_STEPS] < fewer * l->series->steps &&
                      (!ns_has_evidence(then) || then[NS_EVIDENCE_own_E_time] > aim);
    }
    if (error <= allowed && must_fall(l))
        return clear_fall;
    if (error <= allowed && (has_shrunk || ns_level_is_within(l)))
        return 1;
    if (error <= allowed)
        return cautious > 0 ? fmax(1, growth_share * aim / cautious) : INFINITY;
    const bool planned = is_planned(l) && ns_scheme_of(l->c)->order > 1;
    const double balanced =
        (planned ? planned_lead : lead_on_mesh) * l->estimate->total[NS_E_space] * share / (1 - share);
    const double needed = fmax(aim, balanced) / error;
    return is_planned(l) ? fmax(fmin(needed, planned_least_fall), planned_most_fall)
                         : fmax(fmin(needed, least_fall), most_fall);
}

/* A residual answers a jump or a pulse of the data only on the step after it, so it cannot shorten the one that counts.
 */
static bool is_weighted(const ns_level *l)
{
    return l->c->time.control == NS_CONTROL_WEIGHTED ||
           (l->c->time.control == NS_CONTROL_RESIDUAL && l->estimate->evidence[NS_EVIDENCE_sudden_data] > 0);
}

static bool are_untested(const ns_level *l)
{
    return ns_level_doubts(l) & NS_DOUBT_STEPS && !(ns_level_doubts(l) & NS_DOUBT_INSTABILITY);
}

/* Steps that have stayed the same are halved once, to test their part of the estimate. That is cheapest on an early
 * level, but the first plan often changes them anyway. The paper's rule is left alone for as long as possible. */
static bool must_halve(const ns_level *l)
{
    return are_untested(l) && (ns_level_is_within(l) || (l->loop->level > 0 && is_weighted(l)));
}

/* tol_k of the paper's (34). It is k |||R|||, and |||R||| is proportional to k. So steps that are to change by `ratio`
 * need ratio^2 times the tolerance. */
static void plan_by_residual(const ns_level *l, ns_step_plan *plan)
{
    const ns_series *s = l->series;
    const bool by_paper = l->c->time.control == NS_CONTROL_PAPER;
    const double error = l->estimate->total[by_paper ? NS_E_k : NS_E_time];
    const double factor = pow(error_factor(l, error, error), 1.0 / (by_paper ? 2 : ns_scheme_of(l->c)->order));
    const double ratio = fmin(fmax(factor, sqrt(most_shrinking)), must_halve(l) ? 0.5 : sqrt(most_growth));
    /* tol_k is the geometric mean of k |||R|||, over the steps in which anything happens. */
    const double rest_share = 1e-6, at_rest = rest_share * ns_vector_max(s->steps + 1, s->residual);
    double logarithm = 0, count = 0;
    for (int n = 1; n <= s->steps; n++)
        if (s->residual[n] > at_rest) {
            logarithm += log(ns_series_step(s, n) * s->residual[n]);
            count++;
        }
    plan->tolerance = count > 0 ? ratio * ratio * exp(logarithm / count) : 0;
    /* Initial data that miss the equations leave a residual of 1/k, for which no first step is short enough. */
    const double shortest_first = 1e-4; /* of the mean step */
    plan->first = fmax(plan->first * fmin(ratio, 1), shortest_first * l->c->flow.end_time / s->steps);
}

/* weight[n]: each step's error, raised to what the mean density around it would give. Errors that change sign with the
 * flow must not earn long steps at their zeros. */
static ns_status smooth_errors(const ns_level *l, int order, double *weight)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_series *s = l->series;
    const double reach = l->c->flow.end_time / 25; /* of the mean, to either side */
    const double *error = l->estimate->step[NS_STEP_TIME];
    double *sum; /* of the steps that would leave equal errors, per unit of time */
    NS_NEW(&scratch, sum, s->steps + 1);
    for (int n = 1; n <= s->steps; n++)
        sum[n] = sum[n - 1] + pow(fabs(error[n - 1]), 1.0 / (order + 1));
    for (int n = 1, first = 0, last = 1; n <= s->steps; n++) {
        while (s->time[first + 1] < s->time[n - 1] - reach)
            first++;
        while (last < n || (last < s->steps && s->time[last] < s->time[n] + reach))
            last++;
        const double density = (sum[last] - sum[first]) / (s->time[last] - s->time[first]);
        weight[n - 1] = fmax(fabs(error[n - 1]), pow(density * ns_series_step(s, n), order + 1));
    }
    return NS_OK;
}

/* Sizes that would leave the error `level` on every step; returns the predicted total. */
static double equalise(const ns_series *s, int order, const double *weight, double level, double growth, double *size)
{
    double total = 0;
    for (int n = 1; n <= s->steps; n++) {
        const double ideal = weight[n - 1] > 0 ? pow(level / weight[n - 1], 1.0 / (order + 1)) : growth;
        const double ratio = fmin(fmax(ideal, most_shrinking), growth);
        size[n - 1] = ratio * ns_series_step(s, n);
        total += weight[n - 1] * pow(ratio, order);
    }
    return total;
}

/* Bisects for the error of each step at which the total is `factor` times what it was, and leaves the sizes for it. */
static void equidistribute(const ns_series *s, int order, const double *weight, double factor, double growth,
                           double *size)
{
    enum { BISECTIONS = 30 };
    const double below = 50, above = 5; /* the bracket, in e-folds from the largest error */
    double total = 0, largest = DBL_MIN;
    for (int n = 0; n < s->steps; n++) {
        total += weight[n];
        largest = fmax(largest, weight[n]);
    }
    double low = log(largest) - below, high = log(largest) + above;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        if (equalise(s, order, weight, exp(middle), growth, size) > factor * total)
            high = middle;
        else
            low = middle;
    }
}

/* Planned marking has few levels, and each costs far more than the one before. So unless the plan changes the number of
 * steps enough to test their part of the estimate, they shrink at once, by two rungs of the stepper's ladder. */
static void test_steps_early(const ns_level *l, double *size)
{
    const double two_rungs = cbrt(1.0 / 4), clearly_fewer = 0.6;
    enum { MANY = 200 }; /* steps; fewer grow less than planned, since the stepper is slow to lengthen them */
    const ns_series *s = l->series;
    double count = 0;
    for (int n = 1; n <= s->steps; n++)
        count += ns_series_step(s, n) / fmin(size[n - 1], l->c->time.max_step);
    if ((s->steps >= MANY && count < clearly_fewer * s->steps) || count * two_rungs > s->steps)
        return;
    for (int n = 1; n <= s->steps; n++)
        size[n - 1] = fmin(size[n - 1], two_rungs * ns_series_step(s, n));
}

/* One of the last two steps before a stop may have been shortened to land on that. So much of its length says nothing
 * of the size that is needed. */
static void ignore_landings(const ns_level *l, double *size)
{
    const ns_series *s = l->series;
    for (int n = 2; n <= s->steps; n++) {
        if (!ns_case_stops_at(l->c, s->time[NS_MIN(n + 1, s->steps)]) && !ns_case_stops_at(l->c, s->time[n]))
            continue;
        const double before = fmax(ns_series_step(s, n - 1), ns_series_step(s, NS_MAX(n - 2, 1)));
        const double shortened = fmin(before / ns_series_step(s, n), 2);
        size[n - 1] = fmax(size[n - 1], fmin(size[n - 2], shortened * size[n - 1]));
    }
}

static ns_status plan_by_weights(ns_pool *pool, const ns_level *l, ns_step_plan *plan)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_series *s = l->series;
    const int order = ns_scheme_of(l->c)->order, steps = s->steps;
    double *weight;
    NS_NEW(&scratch, weight, steps);
    NS_TRY(smooth_errors(l, order, weight));
    /* The steps' errors may cancel by chance, so steps grow only as if no more than half of them did. */
    const double uncancelled = ns_vector_sum_abs(steps, l->estimate->step[NS_STEP_TIME]) / 2;
    const double error = l->estimate->total[NS_E_time], factor = error_factor(l, error, fmax(error, uncancelled));
    plan->count = steps;
    NS_NEW(pool, plan->until, steps);
    NS_NEW(pool, plan->size, steps);
    /* A splitting error lingers for a number of steps, so a longer step can add to the error of those after it. Planned
     * levels are too dear to risk that. */
    const double while_shrinking = is_planned(l) && !ns_scheme_of(l->c)->coupled ? 1 : most_growth_while_shrinking;
    equidistribute(s, order, weight, factor, factor < 1 ? while_shrinking : most_growth, plan->size);
    for (int n = 0; n < steps; n++) {
        plan->until[n] = s->time[n + 1];
        /* With the error within its share no step shrinks. */
        const double k = ns_series_step(s, n + 1);
        plan->size[n] = factor < 1 ? plan->size[n] : factor == 1 ? k : fmax(plan->size[n], k);
        plan->size[n] = must_halve(l) ? fmin(plan->size[n], k / 2) : plan->size[n];
    }
    if (is_planned(l) && are_untested(l))
        test_steps_early(l, plan->size);
    ignore_landings(l, plan->size);
    for (int n = steps - 2; factor != 1 && n >= 0; n--)
        plan->size[n] = fmin(plan->size[n], plan->size[n + 1] + steepest * ns_series_step(s, n + 1));
    plan->first = fmin(plan->first, plan->size[0]);
    return NS_OK;
}

ns_status ns_level_plan(ns_pool *pool, const ns_level *l, ns_step_plan *plan)
{
    *plan =
        (ns_step_plan){.first = l->series->smallest_step, .longest = l->estimate->evidence[NS_EVIDENCE_longest_step]};
    if (is_weighted(l))
        return plan_by_weights(pool, l, plan);
    plan_by_residual(l, plan);
    return NS_OK;
}
