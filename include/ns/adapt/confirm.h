/* Holds a level's estimate against the levels before it, and against the stability of its flow. */
#ifndef NS_CONFIRM_H
#define NS_CONFIRM_H

#include "ns/adapt/estimate.h"
#include "ns/adapt/loop.h"

/* Completes the estimate's evidence, and widens its bounds where the earlier levels show them to be too narrow. */
void ns_confirm_by_levels(const ns_case *c, const ns_loop *loop, const ns_series *series, ns_estimate *estimate);

/* After that. The search for an instability is costly, so it is skipped while a recent level's result will do. */
ns_status ns_confirm_stability(const ns_estimate_task *task, const ns_loop *loop, ns_estimate *estimate);

#endif
