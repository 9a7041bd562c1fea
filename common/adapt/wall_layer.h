/* Finds boundary layers that are thinner than the cells at the wall. A higher degree sees little more of
 * such a layer, so the dual misses most of its error.
 *
 * The shear on a wall can be had from the gradient of U or from the weak residual. The two agree if the layer is
 * resolved. Otherwise the first is too small, and the second holds the inertia of the whole cell: their difference over
 * the viscous stress is about (h / thickness)^2 / 36, whether time or convection sets the thickness. */
#ifndef NS_WALL_LAYER_H
#define NS_WALL_LAYER_H

#include "interval.h"

#include "ns/base/memento.h"
#include "ns/flow/problem.h"

typedef struct ns_wall_layer ns_wall_layer;

ns_status ns_wall_layer_create(ns_pool *pool, const ns_problem *problem, int steps, ns_wall_layer **layer);

/* Step n. They come from the last to the first. */
void ns_wall_layer_add(ns_wall_layer *layer, int n, const ns_interval *step);

void ns_wall_layer_recall(ns_wall_layer *layer, ns_memento *memento);

/* mismatch[vertices], after the last step: the largest such ratio of the facets there, and 0 away from the walls. */
void ns_wall_layer_finish(ns_wall_layer *layer, double *mismatch);

#endif
