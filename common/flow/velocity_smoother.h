/* A local approximation of the inverse of the velocity block, where convection is strong. Each component is taken as a
 * scalar that the wind carries, with some upwinding, and that matrix gets an incomplete LU. */
#ifndef NS_VELOCITY_SMOOTHER_H
#define NS_VELOCITY_SMOOTHER_H

#include "ns/flow/problem.h"

typedef struct ns_velocity_smoother ns_velocity_smoother;

ns_status ns_velocity_smoother_create(ns_pool *pool, const ns_problem *problem, ns_velocity_smoother **smoother);

/* Fits it to the Jacobian or its adjoint. diagonal[velocities] receives the matrix's. */
ns_status ns_velocity_smoother_update(ns_velocity_smoother *smoother, const ns_form *form, double *diagonal);

/* A rank solves on its own part, ghosts included. Only the owned entries of x are of use. */
void ns_velocity_smoother_apply(ns_velocity_smoother *smoother, const double *b, double *x);

#endif
