/* The errors in evaluating the goal, as opposed to those of the flow: its quadrature in time and space,
 * the level of a pinned pressure, and the traction on a wall. */
#ifndef NS_GOAL_ERROR_H
#define NS_GOAL_ERROR_H

#include "interval.h"

#include "ns/base/memento.h"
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

/* The sum of the lifts in that step, with their weights, at a point of a facet; and the same `gap` further out, where
 * it has changed as the forces' directions have. */
ns_status ns_goal_lift_at(const ns_goal_error *error, const ns_interval *step, int facet, const ns_point *point,
                          double gap, double lift[3], double moved[3]);

/* After the last step: the size that the goal would have if nothing in it cancelled. */
double ns_goal_magnitude(const ns_goal_error *error);

/* As ns_datum_is_complete. */
bool ns_goal_is_complete(const ns_goal_error *error);

/* Both add to role[cells], as in shares.h; jumps[vertices] is from ns_corner_strengths. */
void ns_goal_locate(const ns_goal_error *error, unsigned char *role);
ns_status ns_goal_find_jumps(const ns_goal_error *error, const bool *jumps, unsigned char *role);

/* Adds a step to the goal of the flow as it is read, by the primal's own rule, and gives the sum so far. */
ns_status ns_goal_recount(ns_goal_error *error, const ns_interval *step, double *goal);

void ns_goal_error_recall(ns_goal_error *error, ns_memento *memento);

#endif
