/* What the extrapolated dual cannot see of a force that is taken on the surface.
 *
 * That goal's dual jumps at the wall, and an extrapolation that is zero there misses most of the jump. So the surface
 * traction is compared, node by node, with the more accurate one that the weak residual gives. */
#ifndef NS_WALL_ERROR_H
#define NS_WALL_ERROR_H

#include "ns/flow/problem.h"
#include "ns/physics/functional.h"

typedef struct ns_wall_error ns_wall_error;

/* `error` is NULL for a term of any other kind. */
ns_status ns_wall_error_create(ns_pool *pool, const ns_problem *problem, const ns_functional *term,
                               ns_wall_error **error);

/* by_dof[velocities] += weight times the residual's force less the surface's, for a state and its residual at time t.
 */
ns_status ns_wall_error_add(ns_wall_error *error, double t, double weight, const double *state, const double *residual,
                            double *by_dof);

#endif
