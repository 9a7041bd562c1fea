/* Corrects interpolated boundary data on rough facets, where the nodes could miss a feature or make too much of it. */
#ifndef NS_ROUGH_NODES_H
#define NS_ROUGH_NODES_H

#include "ns/physics/constraints.h"

typedef struct ns_rough_nodes ns_rough_nodes;

ns_status ns_rough_nodes_create(ns_pool *pool, const ns_constraints *constraints, ns_rough_nodes **made);

/* `velocity` is quadratic, and has the data's values at the Dirichlet nodes. The middles of the edges make up the
 * integral. */
ns_status ns_rough_nodes_velocity(const ns_constraints *constraints, double t, double *velocity);

/* `pressure` is linear, and has the data's values at the pinned nodes. Each takes the mean under its hat function. */
ns_status ns_rough_nodes_pressure(const ns_constraints *constraints, double t, double *pressure);

#endif
