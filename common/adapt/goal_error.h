/* The errors in evaluating the goal, as opposed to those of the flow: its quadrature in time and space,
 * the level of a pinned pressure, and the traction on a wall. */
#ifndef NS_GOAL_ERROR_H
#define NS_GOAL_ERROR_H

#include "interval.h"

#include "ns/case/timeline.h"
#include "ns/flow/problem.h"

typedef struct ns_goal_error ns_goal_error;

/* Each basis function's share of the quadrature in space is added to node_data[size], and its share of wall_error.h's
 * term to node_wall[size]. */
ns_status ns_goal_error_create(ns_pool *pool, const ns_problem *problem, const ns_timeline *timeline, double *node_data,
                               double *node_wall, ns_goal_error **error);

/* Adds a step's errors to `space` and `time`. A lift is part of the computed goal, so it is taken out of the weight z.
 */
ns_status ns_goal_error_add(ns_goal_error *error, const ns_interval *step, double *z, double *space, double *time);

/* After the last step: the size that the goal would have if nothing in it cancelled. */
double ns_goal_magnitude(const ns_goal_error *error);

/* As ns_datum_is_complete. */
bool ns_goal_is_complete(const ns_goal_error *error);

/* What the goal takes from a cell, where that is more local than the cell itself. */
enum {
    NS_GOAL_PROBE = 1,    /* a point's value, or a weight that is rough there */
    NS_GOAL_TRACTION = 2, /* the stress on a side */
    NS_GOAL_AT_JUMP = 4,  /* a force, up to a vertex at which the velocity jumps */
};

/* Both add to role[cells]; jumps[vertices] is from ns_corner_strengths. */
void ns_goal_locate(const ns_goal_error *error, unsigned char *role);
ns_status ns_goal_find_jumps(const ns_goal_error *error, const bool *jumps, unsigned char *role);

/* by_dof += factor (fine - coarse) x, entry by entry; returns the sum of that. It overwrites work[size]. */
double ns_add_quadrature_error(int size, double factor, const double *fine, const double *coarse, const double *x,
                               double *work, double *by_dof);

#endif
