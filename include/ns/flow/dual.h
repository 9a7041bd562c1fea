/* The dual (adjoint) problem, linearised at the primal history and solved backward on its mesh and steps.
 *
 * Row n < steps of the dual history holds Z and Y from the step between time levels n and n + 1, and the last row holds
 * psi^T. In degree 2 the scheme is the paper's backward Euler, and row n stands for time t_n. In degree 3 it is BDF2
 * in conservative form, and row n is the mean over the step. Where a force is taken by residual, Z equals its lift on
 * Gamma_D. Where one stride of the dual spans several steps, their rows are interpolated. A steady flow has one row,
 * and one of reactions. */
#ifndef NS_DUAL_H
#define NS_DUAL_H

#include "ns/base/memento.h"
#include "ns/flow/dual_task.h"
#include "ns/linalg/solver.h"
#include "ns/linalg/spread.h"

struct ns_problem;

/* A step on which every dual has just been solved. A steady flow has one, with the same state at both ends. */
typedef struct ns_dual_step {
    const struct ns_problem *problem; /* of the duals */
    double t0, t1;
    const double *u0, *u1;
} ns_dual_step;

static inline int ns_dual_degree(const ns_case *c)
{
    return c->adapt.dual == NS_DUAL_ENRICHED ? 3 : 2;
}

/* Of a row of reactions. */
ns_status ns_reaction_spread(ns_pool *pool, const ns_boundary *boundary, ns_spread *spread);

ns_status ns_dual_solve(const ns_dual_task *task, ns_solver_counts *counts);

/* The same step by step. */
typedef struct ns_dual_run ns_dual_run;

ns_status ns_dual_create(ns_pool *pool, const ns_dual_task *task, ns_dual_run **run);

const struct ns_problem *ns_dual_problem(const ns_dual_run *run);

/* The primal's history again. After step n it has rows n + 1 and n at hand, without reading them twice. */
ns_history ns_dual_primal(ns_dual_run *run);

/* The row of the primal's history that step n will read, looking ahead. */
int ns_dual_next_read(const ns_dual_run *run, int n);

/* Solves step n, for n from the last down to 1; a steady flow has only that one. */
ns_status ns_dual_step_back(ns_dual_run *run, int n, ns_dual_step *step);

/* Between two steps. The solvers start afresh after it, so a run that goes on does the same as one that is restored. */
void ns_dual_recall(ns_dual_run *run, ns_memento *memento);

ns_solver_counts ns_dual_counts(const ns_dual_run *run);

#endif
