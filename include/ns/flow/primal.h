/* The flow itself, from t = 0 to the end time. */
#ifndef NS_PRIMAL_H
#define NS_PRIMAL_H

#include "ns/case/boundary.h"
#include "ns/flow/thinning.h"
#include "ns/linalg/solver.h"

/* All that a run needs to go on to the same result: its series so far, and what `recall` lists. */
typedef struct ns_checkpoint {
    ns_series *series;
    ns_recall recall;
    void *run;
} ns_checkpoint;

typedef struct ns_primal_task {
    const ns_boundary *boundary;
    const ns_step_plan *plan;
    const ns_log *log;
    ns_history history; /* rows of U and P; only written */
    /* Both may be NULL. The first fills a checkpoint if one was `found`, with the series in `pool`. */
    ns_status (*resume)(void *context, ns_pool *pool, const ns_checkpoint *checkpoint, bool *found);
    ns_status (*save)(void *context, const ns_checkpoint *checkpoint);
    void *context;
    ns_room room; /* for the history, which is thinned to fit */
} ns_primal_task;

ns_status ns_primal_solve(ns_pool *pool, const ns_primal_task *task, ns_series *series, ns_solver_counts *counts);

#endif
