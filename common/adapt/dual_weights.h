/* Reads a dual history step by step, and makes from it the weights of the error representation. */
#ifndef NS_DUAL_WEIGHTS_H
#define NS_DUAL_WEIGHTS_H

#include "ns/flow/history.h"
#include "ns/flow/problem.h"

typedef struct ns_dual_weights {
    const ns_problem *primal;
    const ns_series *series;
    ns_history history;
    bool enriched;
    ns_pair cubic;
    ns_constraints constraints; /* of the pair that the dual was solved in */
    ns_pair_map down, up;       /* pi_h and its inverse's embedding; or, in `up`, the extrapolation's surplus */
    double *row[2];             /* of the history, by parity */
    double *coarse[3];          /* pi_h of the rows, modulo 3; enriched only */

    /* For the step last asked. */
    const double *z; /* its own row */
    double *mean;    /* [primal size] pi_hk z */
    double *change;  /* [primal size] of pi_h z across the step */
    double *surplus; /* [cubic size] z - pi_h z */
} ns_dual_weights;

/* The weights must not be moved afterwards. */
ns_status ns_dual_weights_create(ns_pool *pool, const ns_problem *primal, const ns_series *series, ns_history history,
                                 ns_dual_weights *weights);

/* Steps are asked in order, from n = 1. */
ns_status ns_dual_weights_advance(ns_dual_weights *weights, int n);

#endif
