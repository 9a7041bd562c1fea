/* Holds a level's estimate against the levels before it, and against the stability of its flow. */
#ifndef NS_CONFIRM_H
#define NS_CONFIRM_H

#include "ns/adapt/estimate.h"
#include "ns/adapt/loop.h"

/* Completes the estimate's evidence, and widens its bounds where the earlier levels show them to be too narrow. The
 * quantity is the first of the case and of the series. */
void ns_confirm_by_levels(const ns_case *c, const ns_loop *loop, const ns_series *series, ns_estimate *estimate);

/* After that, for the goal, with the whole case in the task. The search for an instability is costly, so it is skipped
 * while a recent level's result will do. It is more thorough if the run `may_end` here. */
ns_status ns_confirm_stability(const ns_estimate_task *task, const ns_loop *loop, bool may_end, ns_estimate *estimate);

/* Gives another quantity of the same flow what that has found. */
void ns_share_stability(const ns_estimate *goal, ns_estimate *other);

#endif
