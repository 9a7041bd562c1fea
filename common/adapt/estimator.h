/* The two estimators behind one interface.
 *
 * The error of the goal is r(z), the residual of the computed flow at the exact dual z. It is split with the
 * interpolants pi_h in space and pi_hk in space and time:
 *
 *   r(z) = r(z - pi_h z) + r(pi_h z - pi_hk z) + r(pi_hk z) = eta_h + eta_k + eta_c.
 *
 * An estimator says what stands for z, measures eta_h and eta_k with it, and turns those into bounds. All else is the
 * same for both, and is in estimate.c and totals.c. */
#ifndef NS_ESTIMATOR_H
#define NS_ESTIMATOR_H

#include "interval.h"
#include "shares.h"
#include "space_residual.h"

#include "ns/adapt/error_parts.h"
#include "ns/base/memento.h"
#include "ns/flow/history.h"

/* The weights of the error representation on one step. */
typedef struct ns_dual_weights {
    const double *z;   /* the step's own row of the dual history */
    double *mean;      /* [primal size] pi_hk z */
    double *change;    /* [primal size] of pi_h z across the step */
    double *remainder; /* [cubic size] z - pi_h z */
} ns_dual_weights;

/* What an estimator works on. */
typedef struct ns_estimation {
    const ns_problem *primal;
    const ns_mesh *whole; /* that the shares are on at the end; until then they are on the primal's part of it */
    const ns_series *series;
    ns_history dual;
    ns_pair cubic;
    ns_constraints cubic_constraints;
    ns_space_residual residual;
    ns_dual_weights weights;
    ns_shares shares;
    ns_estimate *estimate;
    void *own; /* the estimator's */
} ns_estimation;

typedef struct ns_estimator {
    double margin;  /* by which each signed part is widened, for the dual's own error */
    bool is_signed; /* whether eta_h and eta_k have their signs, or only bounds */

    /* Sets `own` in `scratch`, and in `pool` the estimate's `parts` or `vertex`. The shares have their roles already.
     */
    ns_status (*create)(ns_pool *pool, ns_pool *scratch, ns_estimation *work);

    /* Reads the rows of the dual that step n needs, and that the step after it would have read. */
    ns_status (*begin)(ns_estimation *work, int n);

    /* For descending n: sets the weights, and the step's NS_STEP_H and NS_STEP_K in `row`. */
    ns_status (*add_step)(ns_estimation *work, int n, const ns_interval *step, double *row);

    /* Its sums over the steps so far. */
    void (*recall)(ns_estimation *work, ns_memento *memento);

    /* After the last step: replaces its sums by those on the whole mesh, in the same pools as `create`. */
    ns_status (*collect)(ns_pool *pool, ns_pool *scratch, ns_estimation *work);

    /* At the end, with E_wall set: sets E_h, E_k, eta_h and eta_k, and may lower E_wall. Each place's share of E_h less
     * E_wall goes to the estimate's indicators, or with its sign to by_vertex[vertices]. */
    ns_status (*bound)(const ns_estimation *work, double *by_vertex);
} ns_estimator;

extern const ns_estimator ns_estimator_extrapolated, ns_estimator_enriched;

#endif
