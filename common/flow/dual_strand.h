/* One of the duals that go through the history together: its equation on a stride, and its rows. dual.c leads them. */
#ifndef NS_DUAL_STRAND_H
#define NS_DUAL_STRAND_H

#include "stride.h"

#include "ns/base/memento.h"
#include "ns/flow/dual_task.h"
#include "ns/flow/system.h"
#include "ns/physics/functional.h"

enum { NS_KEPT = 4 }; /* the solution under way, and those that its first guess is extrapolated from */

/* What each dual has to itself. */
typedef struct ns_strand {
    ns_dual *dual;
    bool second_order;
    ns_functional *term;
    ns_probes *probes;          /* [goals] */
    double *z[NS_KEPT];         /* [size] the newest first */
    double time[NS_KEPT];       /* that each stands for */
    int known;                  /* how many of them were found since the last jump of the goal */
    bool awake;                 /* false while Z is zero, since nothing has driven it yet */
    double *right;              /* [velocities] Z at the step's later end */
    double *reaction[NS_KEPT];  /* [reactions] of each z */
    double *row, *row_reaction; /* interpolated, within a stride */
    double drive, scale;        /* the goal's accumulated size, and the Z that one unit of it first caused */
} ns_strand;

/* What they share. */
typedef struct ns_dual_run {
    const ns_dual_task *task;
    ns_solver_counts earlier; /* than the solvers' own, in a run that was restored */
    ns_problem problem;
    ns_system system[2]; /* by `second_order`; duals of one order share its factor */
    ns_operator near_walls;
    ns_timeline timeline;
    double *gauge, *mean; /* [pressures] in a closed domain */
    ns_strand *strand;    /* [duals] */
    double *goal, *rate, *r;
    ns_spread reactions;   /* in a row */
    ns_recent_rows primal; /* from the level after the step's end to the furthest that a stride may reach */
    ns_stride_limits limits;
    ns_stride stride; /* the last that was solved */
    double *wind;     /* the primal's mean over that */
} ns_dual_run;

ns_status ns_strand_create(ns_pool *pool, ns_dual_run *run, ns_dual *dual, ns_strand *strand);

/* Whether what drives it differs on the two sides of time level n. */
bool ns_strand_goal_changes(const ns_strand *strand, const ns_series *series, int n);

/* At the end time. */
ns_status ns_strand_start(ns_dual_run *run, ns_strand *strand);

/* Solves the run's stride. `allowed` is lowered to the longest stride that this dual could take next. */
ns_status ns_strand_stride_back(ns_dual_run *run, ns_strand *strand, double *allowed);

/* A row within that stride. */
ns_status ns_strand_write(const ns_dual_run *run, const ns_strand *strand, int row);

ns_status ns_strand_solve_steady(ns_dual_run *run, ns_strand *strand);

void ns_strand_recall(const ns_dual_run *run, ns_strand *strand, ns_memento *memento);

#endif
