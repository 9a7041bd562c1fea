/* Layer adapt. Means over a time step of data that may jump or pulse within it. */
#ifndef NS_TIME_RULE_H
#define NS_TIME_RULE_H

#include "ns/expression.h"

enum { NS_MOST_TIMES = 32, NS_MOST_PROBES = 24 };

/* The points at which data are watched. Start from a zeroed one. */
typedef struct ns_probes {
    int count, offered, stride;
    const ns_expression *expression[NS_MOST_PROBES];
    double x[NS_MOST_PROBES][3];
} ns_probes;

typedef struct ns_time_rule {
    int count;
    double at[NS_MOST_TIMES], weight[NS_MOST_TIMES]; /* as shares of the step */
} ns_time_rule;

/* Keeps an even spread of the offered points. Data that are NULL or constant in time are ignored. */
void ns_probes_offer(ns_probes *probes, const ns_expression *expression, const double x[3]);

/* Simpson's rule, with its three points in order, unless the probes show that the step needs many points. */
ns_status ns_time_rule_choose(const ns_probes *probes, double t0, double t1, ns_time_rule *rule);

static inline bool ns_time_rule_is_simpson(const ns_time_rule *rule)
{
    return rule->count == 3;
}

ns_time_rule ns_simpson(void);

#endif
