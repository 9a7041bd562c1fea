#include "ns/case/time_rule.h"

#include <math.h>
#include <string.h>

void ns_probes_offer(ns_probes *p, const ns_expression *expression, const double x[3])
{
    if (!expression || !expression->varies_in_time)
        return;
    bool is_new = true;
    for (int i = 0; i < p->count; i++)
        is_new &= p->expression[i] != expression;
    if (!is_new && (!expression->varies_in_space || p->offered++ % (1 << p->stride)))
        return;
    if (p->count == NS_MOST_PROBES) { /* thin them out, but keep the first of each expression while there is room */
        int kept = 0;
        for (int i = 0; i < p->count; i++)
            if (i % 2 == 0 || (p->expression[i] != p->expression[kept - 1] && kept < NS_MOST_PROBES / 2))
                p->expression[kept] = p->expression[i], memmove(p->x[kept++], p->x[i], sizeof *p->x);
        p->count = kept;
        p->stride = NS_MIN(p->stride + 1, 30);
    }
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
    enum { FEWEST_PANELS = 8 };
    const double offset[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)}, weight[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const double k = t1 - t0;
    int count = 0;
    double start = t0;
    while (start < t1) {
        const double next = ns_timeline_next(p->timeline, start), end = next > start ? fmin(next, t1) : t1;
        const int panels = NS_MAX((int)ceil(FEWEST_PANELS * (end - start) / k), 2);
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

ns_status ns_time_rule_choose(ns_probes *p, double t0, double t1, ns_time_rule *rule)
{
    /* Simpson's rule serves if it misses little of what it adds to the trapezoidal rule, or little at all. */
    const double of_bubble = 0.05, of_size = 1e-7;
    *rule = ns_simpson();
    if (!p->count)
        return NS_OK;
    ns_time_rule rules[] = {{2, (const double[]){0, 1}, (const double[]){0.5, 0.5}}, ns_simpson(), {0}};
    NS_TRY(many_points(p, t0, t1, &rules[2]));
    if (ns_timeline_next(p->timeline, t0) < t1) {
        *rule = rules[2];
        return NS_OK;
    }
    double bubble = 0, missed = 0, size = 0;
    for (int probe = 0; probe < p->count; probe++) {
        double mean[3][3] = {{0}}, value[3] = {0};
        for (int r = 0; r < NS_COUNT(rules); r++)
            for (int i = 0; i < rules[r].count; i++) {
                NS_TRY(
                    ns_expression_evaluate(p->expression[probe], p->x[probe], t0 + rules[r].at[i] * (t1 - t0), value));
                for (int c = 0; c < 3; c++) {
                    mean[r][c] += rules[r].weight[i] * value[c];
                    size = fmax(size, fabs(value[c]));
                }
            }
        for (int c = 0; c < 3; c++) {
            bubble = fmax(bubble, fabs(mean[1][c] - mean[0][c]));
            missed = fmax(missed, fabs(mean[2][c] - mean[1][c]));
        }
    }
    if (missed > of_bubble * bubble + of_size * size)
        *rule = rules[2];
    return NS_OK;
}
