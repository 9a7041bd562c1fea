/* What dual.h is asked to solve, and where its results go. */
#ifndef NS_DUAL_TASK_H
#define NS_DUAL_TASK_H

#include "ns/case/boundary.h"
#include "ns/flow/history.h"

/* One of the duals that go through the history together. */
typedef struct ns_dual {
    const ns_case *c;  /* whose goal drives it; all else is the task's case */
    bool second_order; /* BDF2 in degree 2 as well */
    ns_history fields; /* where its rows go, unless that has no `write` */
    ns_history
        reaction; /* rows n < steps: the reaction lambda at each Dirichlet node; see find_reactions in dual_strand.c */

    /* The solver sets these. */
    double growth;            /* the factor by which Z outgrew what drives it */
    const double *z, *lambda; /* the rows of the step just solved */
    const double *at_start;   /* and Z at the earlier end of that */
} ns_dual;

typedef struct ns_dual_task {
    const ns_boundary *boundary;
    const ns_series *series;
    const ns_log *log;
    ns_history primal;
    int count;
    ns_dual *dual; /* [count] */
} ns_dual_task;

#endif
