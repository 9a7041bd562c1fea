#include "ns/case/time_rule.h"

#include "table_times.h"

#include <math.h>
#include <string.h>

/* Drops every other probe, but keeps the first of each expression while there is room. From then on, half as many of
 * the offered points are taken. */
static void thin_out(ns_probes *p)
{
    enum { LARGEST_STRIDE = 30 }; /* so that 2^stride is an int */
    int kept = 0;
    for (int i = 0; i < p->count; i++)
        if (i % 2 == 0 || (p->expression[i] != p->expression[kept - 1] && kept < NS_MOST_PROBES / 2)) {
            p->expression[kept] = p->expression[i];
            memmove(p->x[kept], p->x[i], sizeof *p->x);
            kept++;
        }
    p->count = kept;
    p->stride = NS_MIN(p->stride + 1, LARGEST_STRIDE);
}

void ns_probes_offer(ns_probes *p, const ns_expression *expression, const double x[3])
{
    if (!expression || !expression->varies_in_time)
        return;
    p->uses_table |= expression->uses_table;
    bool is_new = true;
    for (int i = 0; i < p->count; i++)
        is_new &= p->expression[i] != expression;
    if (!is_new && !expression->varies_in_space)
        return;
    if (!is_new && p->offered++ % (1 << p->stride) != 0)
        return;
    if (p->count == NS_MOST_PROBES)
        thin_out(p);
    p->expression[p->count] = expression;
    memcpy(p->x[p->count++], x, sizeof *p->x);
}

ns_time_rule ns_simpson(void)
{
    static const double at[] = {0, 0.5, 1}, weight[] = {1.0 / 6, 2.0 / 3, 1.0 / 6};
    return (ns_time_rule){3, at, weight};
}

/* Three Gauss points in each of many panels, which end at the events and knots of the timeline. */
static ns_status many_points(ns_probes *p, double t0, double t1, ns_time_rule *rule)
{
    enum { FEWEST_PANELS = 8, FEWEST_IN_SPAN = 2 }; /* in the whole step, and between two events or knots */
    const double offset[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)}, weight[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const double k = t1 - t0;
    int count = 0;
    double start = t0;
    while (start < t1) {
        const double next = ns_timeline_next(p->timeline, start), end = next > start ? fmin(next, t1) : t1;
        const int panels = NS_MAX((int)ceil(FEWEST_PANELS * (end - start) / k), FEWEST_IN_SPAN);
        const double share = (end - start) / k / panels;
        NS_GROW(p->pool, p->at, count + 3 * panels);
        NS_GROW(p->pool, p->weight, count + 3 * panels);
        for (int i = 0; i < 3 * panels; i++, count++) {
            const int panel = i / 3;
            p->at[count] = (start - t0) / k + (panel + offset[i % 3]) * share;
            p->weight[count] = weight[i % 3] * share;
        }
        start = end;
    }
    *rule = (ns_time_rule){count, p->at, p->weight};
    return NS_OK;
}

/* Replaces the rule of many_points if the step holds rows of tables. */
static ns_status follow_rows(ns_probes *p, double t0, double t1, ns_time_rule *rule, bool *changed)
{
    ns_point_list points = {rule->count, p->at, p->weight};
    const ns_status status = ns_table_times_refine(p->pool, p->timeline->tables, t0, t1, &points, changed);
    p->at = points.at;
    p->weight = points.weight;
    *rule = (ns_time_rule){points.count, p->at, p->weight};
    return status;
}

ns_status ns_time_rule_choose(ns_probes *p, double t0, double t1, ns_time_rule *rule)
{
    /* Simpson's rule serves if its error, as the composite Gauss rule measures it, is a small share of its correction
     * to the trapezoidal rule, or a very small one of the data. */
    const double of_correction = 0.05, of_size = 1e-7;
    *rule = ns_simpson();
    if (!ns_probes_exist(p))
        return NS_OK;
    enum { TRAPEZOID, SIMPSON, GAUSS };
    ns_time_rule rules[] = {{2, (const double[]){0, 1}, (const double[]){0.5, 0.5}}, ns_simpson(), {0}};
    NS_TRY(many_points(p, t0, t1, &rules[GAUSS]));
    bool has_rows = false;
    if (p->timeline->tables && ns_team_any(p->timeline->team, p->uses_table))
        NS_TRY(follow_rows(p, t0, t1, &rules[GAUSS], &has_rows));
    if (has_rows || ns_timeline_next(p->timeline, t0) < t1) { /* the step holds a row, an event or a knot */
        *rule = rules[GAUSS];
        return NS_OK;
    }
    enum { CORRECTION, MISSED, SIZE };
    double largest[3] = {0};
    for (int probe = 0; probe < p->count; probe++) {
        double mean[3][3] = {{0}}, value[3] = {0};
        for (int r = 0; r < NS_COUNT(rules); r++)
            for (int i = 0; i < rules[r].count; i++) {
                NS_TRY(
                    ns_expression_evaluate(p->expression[probe], p->x[probe], t0 + rules[r].at[i] * (t1 - t0), value));
                for (int c = 0; c < 3; c++) {
                    mean[r][c] += rules[r].weight[i] * value[c];
                    largest[SIZE] = fmax(largest[SIZE], fabs(value[c]));
                }
            }
        for (int c = 0; c < 3; c++) {
            largest[CORRECTION] = fmax(largest[CORRECTION], fabs(mean[SIMPSON][c] - mean[TRAPEZOID][c]));
            largest[MISSED] = fmax(largest[MISSED], fabs(mean[GAUSS][c] - mean[SIMPSON][c]));
        }
    }
    ns_team_maxima(p->timeline->team, NS_COUNT(largest), largest);
    if (largest[MISSED] > of_correction * largest[CORRECTION] + of_size * largest[SIZE])
        *rule = rules[GAUSS];
    return NS_OK;
}
