/* An approximate inverse of a M + b K, for the mass matrix M and the Laplacian K: a two-level cycle whose coarse space
 * is linear. */
#ifndef NS_HELMHOLTZ_CYCLE_H
#define NS_HELMHOLTZ_CYCLE_H

#include "ns/flow/problem.h"

typedef struct ns_helmholtz_cycle ns_helmholtz_cycle;

/* On a scalar, or with more `components` on the problem's velocity, slip included. The problem must have its rank. */
ns_status ns_helmholtz_cycle_create(ns_pool *pool, const ns_problem *problem, const ns_space *space,
                                    const bool *dirichlet, int components, ns_helmholtz_cycle **cycle);

/* Fits it to these factors. diagonal[nodes * components] receives the matrix's. */
ns_status ns_helmholtz_cycle_update(ns_helmholtz_cycle *cycle, double mass, double stiffness, double *diagonal);

void ns_helmholtz_cycle_apply(ns_helmholtz_cycle *cycle, const double *b, double *x);

#endif
