/* The dual-weighted residual estimate of the error of the goal, from a primal and a dual history. */
#ifndef NS_ESTIMATE_H
#define NS_ESTIMATE_H

#include "ns/adapt/error_parts.h"
#include "ns/case/boundary.h"
#include "ns/flow/history.h"

typedef struct ns_estimate_task {
    const ns_boundary *boundary;
    const ns_series *series;
    const ns_log *log;
    ns_history primal, dual, reaction;
} ns_estimate_task;

ns_status ns_estimate_compute(ns_pool *pool, const ns_estimate_task *task, ns_estimate *estimate);

#endif
