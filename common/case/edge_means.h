/* Corrects interpolated boundary velocities at the middles of the edges, so that rough data keep their integral. */
#ifndef NS_EDGE_MEANS_H
#define NS_EDGE_MEANS_H

#include "ns/constraints.h"

typedef struct ns_edge_means ns_edge_means;

ns_status ns_edge_means_create(ns_pool *pool, const ns_constraints *constraints, ns_edge_means **means);

/* `velocity` is quadratic, and has the data's values at the Dirichlet nodes. */
ns_status ns_edge_means_correct(const ns_constraints *constraints, double t, double *velocity);

#endif
