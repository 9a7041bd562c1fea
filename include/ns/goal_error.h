/* Layer adapt. The errors in evaluating the goal, as opposed to those of the flow: its quadrature in time and space,
 * the level of a pinned pressure, and the traction on a wall. */
#ifndef NS_GOAL_ERROR_H
#define NS_GOAL_ERROR_H

#include "ns/interval.h"
#include "ns/problem.h"

typedef struct ns_goal_error ns_goal_error;

/* Each basis function's share of the quadrature in space is added to node_data[size], and its share of wall_error.h's
 * term to node_wall[size] unless that is NULL. */
ns_status ns_goal_error_create(ns_pool *pool, const ns_problem *problem, double *node_data, double *node_wall,
                               ns_goal_error **error);

/* Adds a step's errors to `space` and `time`. A lift is part of the computed goal, so it is taken out of the weight z.
 */
ns_status ns_goal_error_add(ns_goal_error *error, const ns_interval *step, double *z, double *space, double *time);

/* by_dof += factor (fine - coarse) x, entry by entry; returns the sum of that. It overwrites work[size]. */
double ns_add_quadrature_error(int size, double factor, const double *fine, const double *coarse, const double *x,
                               double *work, double *by_dof);

#endif
