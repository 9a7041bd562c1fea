/* The error of a curved open boundary's shape: the weak residual in the sliver between its facets and the true
 * boundary, to first order in the gap. */
#ifndef NS_SHAPE_ERROR_H
#define NS_SHAPE_ERROR_H

#include "interval.h"

#include "ns/fem/assemble.h"
#include "ns/flow/problem.h"

/* At a point of the boundary, in one step: <f - DU/Dt, z>, and the volume goals, for each unit of the sliver's volume.
 * `pair` is that of the flow, and `z` is the dual there. */
ns_status ns_sliver_density(const ns_case *c, const ns_pair *pair, const ns_interval *step, const ns_point *point,
                            const ns_density *z, double *density);

/* What the gaps cost the goal. */
typedef struct ns_shape_shares {
    double *cell;  /* [cells] counted in eta_d */
    double smooth; /* for mesh->smooth_gap, which is not counted */
} ns_shape_shares;

/* Adds one step's shares from the facets that this rank owns, and their counted sum to `space`. `z` is in the pair
 * `dual`. */
ns_status ns_open_shape_error_add(const ns_problem *primal, const ns_pair *dual, const ns_rule *rule,
                                  const ns_interval *step, const double *z, ns_shape_shares *shares, double *space);

#endif
