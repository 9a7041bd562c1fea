/* The dual-weighted residual estimate of the error of the goal, from a primal and a dual history. */
#ifndef NS_ESTIMATE_H
#define NS_ESTIMATE_H

#include "ns/adapt/error_parts.h"
#include "ns/base/memento.h"
#include "ns/case/boundary.h"
#include "ns/flow/history.h"

typedef struct ns_estimate_task {
    const ns_boundary *boundary;
    const ns_series *series;
    const ns_log *log;
    ns_history primal, dual, reaction;
} ns_estimate_task;

ns_status ns_estimate_compute(ns_pool *pool, const ns_estimate_task *task, ns_estimate *estimate);

/* The same step by step, for a flow in time. The estimate's arrays are made in `pool`, and all else in `scratch`. */
typedef struct ns_estimate_run ns_estimate_run;

ns_status ns_estimate_create(ns_pool *pool, ns_pool *scratch, const ns_estimate_task *task, ns_estimate *estimate,
                             ns_estimate_run **run);

/* For n from the last step down to 1. It reads rows n and n - 1 of the primal, and n to n - 2 of the dual. */
ns_status ns_estimate_add_step(ns_estimate_run *run, int n);

void ns_estimate_recall(ns_estimate_run *run, ns_memento *memento);

ns_status ns_estimate_finish(ns_pool *pool, ns_estimate_run *run);

#endif
