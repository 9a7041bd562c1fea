/* The state of the adaptive loop: what the next level should do, and whether there should be one. */
#ifndef NS_LOOP_H
#define NS_LOOP_H

#include "ns/adapt/error_parts.h"
#include "ns/case/boundary.h"
#include "ns/flow/history.h"

enum { NS_PAST_GOAL, NS_PAST_E, NS_PAST_STEPS, NS_PAST_GROWTH, NS_PAST_COLUMNS };

/* One quantity's earlier levels. */
typedef struct ns_loop {
    int level;
    double *past;     /* [level * NS_PAST_COLUMNS] the earlier levels' goal, E, steps, and the dual's growth */
    double *evidence; /* [level * NS_EVIDENCE_COUNT] and their evidence */
} ns_loop;

static inline const double *ns_loop_evidence(const ns_loop *loop, int level)
{
    return loop->evidence + level * NS_EVIDENCE_COUNT;
}

/* A level that has its estimate, for one quantity. */
typedef struct ns_level {
    const ns_case *c;
    const ns_loop *loop;
    const ns_series *series;
    const ns_estimate *estimate;
    int dofs;
    double growth;
    const ns_quantity *quantity;
    double goal;      /* its value */
    double tolerance; /* from ns_aimed_tolerance */
} ns_level;

/* The quantity's tolerance. But while its bar holds zero, a relative one is not known, and this is a step towards it.
 */
double ns_aimed_tolerance(const ns_quantity *quantity, double value, double E);

typedef enum ns_verdict {
    NS_VERDICT_CONTINUE,
    NS_VERDICT_CONVERGED,
    NS_VERDICT_MAX_LEVELS,
    NS_VERDICT_MAX_DOFS,
    NS_VERDICT_FIXED_STEP,
    NS_VERDICT_DUAL_GROWS,
    NS_VERDICT_UNBOUNDED,
    NS_VERDICT_STALLED,
    NS_VERDICT_UNSTABLE,
    NS_VERDICT_BOUNDARY,
    NS_VERDICT_NEAR_ZERO,
} ns_verdict;

/* One word for scripts, and a cause with its remedy for people. */
extern const char *const ns_verdict_words[][2];

static inline unsigned ns_level_doubts(const ns_level *level)
{
    return ns_evidence_bits(level->estimate->evidence, NS_EVIDENCE_doubts);
}

/* Whether E is within the tolerance, so that only doubts can keep the run going. */
static inline bool ns_level_is_within(const ns_level *level)
{
    return level->estimate->total[NS_E] <= level->tolerance;
}

/* `next_dofs` is what the marks would lead to, or 0 if that is not known. */
ns_verdict ns_level_verdict(const ns_level *level, int next_dofs);

/* False if the mesh's error is within its share of the tolerance, and shorter steps can do the rest. */
bool ns_level_needs_mesh(const ns_level *level);

ns_status ns_level_plan(ns_pool *pool, const ns_level *level, ns_step_plan *plan);

/* For a quantity that has not been followed on the `level` levels so far. */
ns_status ns_loop_without_past(ns_pool *pool, int level, ns_loop *loop);

/* `waited`: the next mesh is chiefly for another quantity, so that E need not fall on it. */
ns_status ns_level_next(ns_pool *pool, const ns_level *level, bool waited, ns_loop *next);

#endif
