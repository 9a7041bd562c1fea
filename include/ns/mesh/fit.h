/* Brings a mesh's boundary nodes to the true curves and surfaces. */
#ifndef NS_FIT_H
#define NS_FIT_H

#include "ns/mesh/shape.h"

/* Moves the vertices and mid-edge nodes of curved boundaries onto `shape`. Thin cells bend with their wall, and inner
 * edges are straightened where no cell needs them bent. A node that would still invert a cell stops short. The distance
 * that is left goes to mesh->gap, so that the estimate can count it, and that to a guessed chart to mesh->smooth_gap.
 * blocking[cells], if not NULL, is set to 1 for each cell that has stopped a node short. */
ns_status ns_mesh_fit(ns_pool *pool, ns_mesh *mesh, ns_shape *shape, int *blocking);

/* Fits the mesh, and refines the cells that stop its nodes short until none does, or that stops helping. */
ns_status ns_mesh_refine_to_fit(ns_pool *pool, ns_mesh *mesh, ns_shape *shape);

#endif
