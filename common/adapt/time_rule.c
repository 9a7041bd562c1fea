#include "ns/time_rule.h"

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
    return (ns_time_rule){3, {0, 0.5, 1}, {1.0 / 6, 2.0 / 3, 1.0 / 6}};
}

/* Two Gauss points in each of many panels. */
static ns_time_rule many_points(void)
{
    ns_time_rule rule = {.count = NS_MOST_TIMES};
    for (int i = 0; i < NS_MOST_TIMES; i++) {
        rule.at[i] = (i - i % 2 + 1 + (i % 2 ? 1 : -1) / sqrt(3)) / NS_MOST_TIMES;
        rule.weight[i] = 1.0 / NS_MOST_TIMES;
    }
    return rule;
}

ns_status ns_time_rule_choose(const ns_probes *p, double t0, double t1, ns_time_rule *rule)
{
    *rule = ns_simpson();
    if (!p->count)
        return NS_OK;
    const ns_time_rule rules[] = {{2, {0, 1}, {0.5, 0.5}}, ns_simpson(), many_points()};
    double bubble = 0, missed = 0, size = 0;
    for (int probe = 0; probe < p->count; probe++) {
        double mean[3][3] = {{0}}, value[3] = {0};
        for (int r = 0; r < NS_COUNT(rules); r++)
            for (int i = 0; i < rules[r].count; i++) {
                NS_TRY(
                    ns_expression_evaluate(p->expression[probe], p->x[probe], t0 + rules[r].at[i] * (t1 - t0), value));
                for (int c = 0; c < 3; c++)
                    mean[r][c] += rules[r].weight[i] * value[c], size = fmax(size, fabs(value[c]));
            }
        for (int c = 0; c < 3; c++)
            bubble = fmax(bubble, fabs(mean[1][c] - mean[0][c])), missed = fmax(missed, fabs(mean[2][c] - mean[1][c]));
    }
    if (missed > 0.05 * bubble + 1e-7 * size)
        *rule = rules[2];
    return NS_OK;
}
