/* The dual (adjoint) problem, linearised at the primal history and solved backward on its mesh and steps.
 *
 * Row n < steps of the dual history holds Z and Y from the step between time levels n and n + 1, and the last row holds
 * psi^T. In degree 2 the scheme is the paper's backward Euler, and row n stands for time t_n. In degree 3 it is BDF2
 * in conservative form, and row n is the mean over the step. Where a force is taken by residual, Z equals its lift on
 * Gamma_D. A steady flow has one row, and one of reactions. */
#ifndef NS_DUAL_H
#define NS_DUAL_H

#include "ns/case/boundary.h"
#include "ns/flow/history.h"
#include "ns/linalg/solver.h"

typedef struct ns_dual_task {
    const ns_boundary *boundary;
    const ns_series *series;
    const ns_log *log;
    ns_history primal, dual;
    ns_history reaction; /* rows n < steps: the reaction lambda at each Dirichlet node; see write_step in dual.c */
} ns_dual_task;

typedef struct ns_dual_result {
    double growth; /* the factor by which Z outgrew what drives it */
    ns_solver_counts counts;
} ns_dual_result;

static inline int ns_dual_degree(const ns_case *c)
{
    return c->adapt.dual == NS_DUAL_ENRICHED ? 3 : 2;
}

/* The length of a row of reactions. */
ns_status ns_reaction_size(const ns_boundary *boundary, int *size);

ns_status ns_dual_solve(const ns_dual_task *task, ns_dual_result *result);

#endif
