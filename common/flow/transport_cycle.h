/* An approximate inverse of the velocity block where convection is strong, as it is without a time step. Each component
 * is taken as a scalar that the wind carries, with some upwinding. One cycle smooths by an incomplete LU before and
 * after a direct solve in linear elements, so its quality does not depend on the size of the mesh. */
#ifndef NS_TRANSPORT_CYCLE_H
#define NS_TRANSPORT_CYCLE_H

#include "ns/fem/transport.h"
#include "ns/flow/problem.h"

typedef struct ns_transport_cycle ns_transport_cycle;

/* The problem must have its rank. */
ns_status ns_transport_cycle_create(ns_pool *pool, const ns_problem *problem, ns_transport_cycle **cycle);

/* Fits it to an operator, whose upwinding it chooses itself. diagonal[velocities] receives the matrix's. */
ns_status ns_transport_cycle_update(ns_transport_cycle *cycle, ns_transport form, double *diagonal);

void ns_transport_cycle_apply(ns_transport_cycle *cycle, const double *b, double *x);

#endif
