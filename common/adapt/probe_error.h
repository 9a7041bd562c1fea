/* What the extrapolated dual cannot see of a goal that reads the flow at a point, or in part of a cell or a facet.
 *
 * Such a goal has the error of interpolating the flow there, however right the flow is at the nodes. So the goal is
 * also taken of the flow's own extrapolation. */
#ifndef NS_PROBE_ERROR_H
#define NS_PROBE_ERROR_H

#include "dual_weights.h"
#include "interval.h"

typedef struct ns_probe_error ns_probe_error;

/* `error` is NULL if the dual is enriched, or no cell has the role[cells] of a probe. */
ns_status ns_probe_error_create(ns_pool *pool, const ns_dual_weights *weights, const unsigned char *role,
                                ns_probe_error **error);

/* Adds to `change` what the extrapolation changes of the goal in one step. */
ns_status ns_probe_error_add(ns_probe_error *error, const ns_interval *step, double *change);

#endif
