/* Solves a sequence of slowly changing systems: GMRES on a frozen preconditioner, which is rebuilt when
 * the iterations have come to cost more than a new one. The choice rests on counts alone, so runs repeat exactly. */
#ifndef NS_SOLVER_H
#define NS_SOLVER_H

#include "ns/linalg/krylov.h"

typedef struct ns_preconditioner {
    /* Fits it to the current system, and writes the weights that give each row a unit scale. */
    ns_status (*build)(void *context, double *weight);
    ns_linear_map inverse; /* shares its context with `build` */
    bool exact;            /* it solves the system that it was built for */
    int cost;              /* of a build, in iterations */
    /* It has two uses. GMRES restarts after this many iterations. And the limit on a solve's iterations is a multiple
     * of it: a small one for an old preconditioner, which is then rebuilt, and a large one for a new one, which then
     * fails. */
    int restart;
    int most_cycles; /* a lower multiple for a new one; or 0 */
} ns_preconditioner;

typedef struct ns_solver_counts {
    int solves, iterations, builds;
} ns_solver_counts;

/* a + sign b */
static inline ns_solver_counts ns_solver_counts_add(ns_solver_counts a, int sign, ns_solver_counts b)
{
    return (ns_solver_counts){a.solves + sign * b.solves, a.iterations + sign * b.iterations,
                              a.builds + sign * b.builds};
}

typedef struct ns_solver ns_solver;

ns_status ns_solver_create(ns_pool *pool, const ns_spread *spread, ns_linear_map matrix,
                           const ns_preconditioner *preconditioner, ns_solver **solver);

/* Solves A x = b for a correction x to `reference`, which may have only the `leading` fields, until the weighted
 * residual is `tolerance` times the size of that or of b. Not converging is an error. `key` is the number that A
 * chiefly depends on, such as the coefficient of its mass matrix. For an exact preconditioner, equal keys must mean
 * equal systems. */
ns_status ns_solver_solve(ns_solver *solver, double key, const double *b, const ns_spread *leading,
                          const double *reference, double tolerance, double *x);

/* Lets later solves end as soon as the residual is both `share` of b and within the tolerance `loosest`. That suits a
 * correction of an extrapolated guess, which is itself as small as a time step's error. */
void ns_solver_relax(ns_solver *solver, double share, double loosest);

/* Makes the next solve behave as a new solver's would. */
void ns_solver_forget(ns_solver *solver);

ns_solver_counts ns_solver_count(const ns_solver *solver);

#endif
