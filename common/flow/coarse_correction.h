/* A direct solve of a coupled system in linear velocities and pressures, stabilised by SUPG and PSPG. It has the whole
 * Jacobian, so it removes smooth errors however the wind couples distant places. */
#ifndef NS_COARSE_CORRECTION_H
#define NS_COARSE_CORRECTION_H

#include "ns/flow/problem.h"

typedef struct ns_coarse_correction ns_coarse_correction;

/* The problem must have its rank. */
ns_status ns_coarse_correction_create(ns_pool *pool, const ns_problem *problem, ns_coarse_correction **correction);

/* For the Jacobian or its adjoint. */
ns_status ns_coarse_correction_update(ns_coarse_correction *correction, const ns_form *form);

/* x = the coarse solution for the residual r, in the problem's pair; x may be r. */
void ns_coarse_correction_apply(ns_coarse_correction *correction, const double *r, double *x);

#endif
