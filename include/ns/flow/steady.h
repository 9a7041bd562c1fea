/* A steady flow on one mesh. */
#ifndef NS_STEADY_H
#define NS_STEADY_H

#include "ns/case/boundary.h"
#include "ns/flow/history.h"
#include "ns/linalg/solver.h"

typedef struct ns_steady {
    double *state; /* [size] the solution, or else the last one at a lower Reynolds number */
    bool solved;
    double reached;    /* the share of the Reynolds number that continuation has reached, if it has not */
    bool solve_failed; /* some linear solve has not converged */
    ns_series series;  /* with no steps; set if it is solved */
    ns_solver_counts counts;
} ns_steady;

/* Tries Newton's method from `guess`, a state on this mesh, or if that is NULL from the case's initial velocity; then
 * continuation from rest; then steps in pseudo-time. That none of them finds a solution is a result, not an error. */
ns_status ns_steady_solve(ns_pool *pool, const ns_boundary *boundary, const ns_log *log, const double *guess,
                          ns_steady *result);

#endif
