/* Corrects interpolated boundary data on rough facets, where the nodes could miss a feature or make too much of it. */
#ifndef NS_ROUGH_NODES_H
#define NS_ROUGH_NODES_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"
#include "ns/physics/node_set.h"

typedef struct ns_rough_nodes ns_rough_nodes;

/* For a pair of degree 2. */
ns_status ns_rough_nodes_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair,
                                const ns_node_set *dirichlet, const ns_node_set *pinned, ns_rough_nodes **made);

/* `velocity` is quadratic, and has the data's values at the Dirichlet nodes. The middles of the edges make up the
 * integral. */
ns_status ns_rough_nodes_velocity(const ns_rough_nodes *nodes, double t, double *velocity);

/* `pressure` is linear, and has the data's values at the pinned nodes. Each takes the mean under its hat function. */
ns_status ns_rough_nodes_pressure(const ns_rough_nodes *nodes, double t, double *pressure);

#endif
