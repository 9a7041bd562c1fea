/* The dual's traction lambda on Gamma_D as a function, from its reactions at the nodes. A miss g - U of the boundary's
 * velocity moves the goal by <lambda, g - U>.
 *
 * lambda has a part -y n, from the dual's pressure y, that jumps with the normal at the very corners where data are
 * missed most. So that part is taken facet by facet, and only the rest as a continuous function. */
#ifndef NS_DUAL_TRACTION_H
#define NS_DUAL_TRACTION_H

#include "ns/fem/quadrature.h"
#include "ns/physics/constraints.h"

typedef struct ns_dual_traction ns_dual_traction;

/* For the points of `rule` on each of the `count` listed facets, in that order. They must be on Gamma_D. `dual` has the
 * constraints of the dual's pair. */
ns_status ns_dual_traction_create(ns_pool *pool, const ns_constraints *dual, const ns_rule *rule, int count,
                                  const int *facets, ns_dual_traction **traction);

/* lambda[points * dim], for the dual z and its reactions. */
void ns_dual_traction_find(ns_dual_traction *traction, const double *z, const double *reaction, double *lambda);

/* Leaves of density[points * dim] what the continuous function above would miss of it. weight[points] are the rule's.
 */
void ns_dual_traction_miss(ns_dual_traction *traction, const double *weight, double *density);

#endif
