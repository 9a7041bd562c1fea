/* Means over a time step of data that may jump or pulse within it. */
#ifndef NS_TIME_RULE_H
#define NS_TIME_RULE_H

#include "ns/case/timeline.h"

enum { NS_MOST_PROBES = 24 };

/* A smooth variation below this share of its formula's largest value is left to Simpson's rule and the probes. */
static const double ns_negligible_in_time = 1e-9;

/* The timeline knows when features of the data come and go. Those that travel are sampled at a few points: the probes.
 * Start from (ns_probes){pool, timeline}. */
typedef struct ns_probes {
    ns_pool *pool;
    const ns_timeline *timeline;
    double *at, *weight; /* of the last rule */
    int count, offered;
    bool uses_table; /* one of the offered formulas does */
    int stride;      /* one in 2^stride of the offered points is kept */
    const ns_expression *expression[NS_MOST_PROBES];
    double x[NS_MOST_PROBES][3];
} ns_probes;

typedef struct ns_time_rule {
    int count;
    const double *at, *weight; /* [count] as shares of the step */
} ns_time_rule;

/* Keeps an even spread of the offered points. Data that are NULL or constant in time are ignored. */
void ns_probes_offer(ns_probes *probes, const ns_expression *expression, const double x[3]);

/* Whether any rank has kept one. */
static inline bool ns_probes_exist(const ns_probes *probes)
{
    return ns_team_any(probes->timeline->team, probes->count);
}

/* Simpson's rule, with its three points in order, unless the step needs many points. The rule stays good until the next
 * call with these probes. */
ns_status ns_time_rule_choose(ns_probes *probes, double t0, double t1, ns_time_rule *rule);

static inline bool ns_time_rule_is_simpson(const ns_time_rule *rule)
{
    return rule->count == 3;
}

ns_time_rule ns_simpson(void);

#endif
