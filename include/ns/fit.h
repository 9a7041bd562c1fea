/* Layer mesh. Brings a mesh's boundary nodes to the true curves and surfaces. */
#ifndef NS_FIT_H
#define NS_FIT_H

#include "ns/mesh.h"

typedef struct ns_shape {
    /* The point of `entity` nearest to x. */
    ns_status (*project)(void *context, int entity, const double x[3], double nearest[3]);
    /* Whether it is a straight line or a plane. */
    bool (*is_flat)(void *context, int entity);
    void *context;
} ns_shape;

/* Moves the vertices and mid-edge nodes of curved boundaries onto `shape`. Inner edges and vertices give way where a
 * thin cell needs the room; edges are straightened where none does. A node that would still invert a cell stops short.
 * The distance that is left between each facet and the shape goes to mesh->gap, so that the estimate can count it. */
ns_status ns_mesh_fit(ns_pool *pool, ns_mesh *mesh, const ns_shape *shape);

/* The barycentric coordinates of a facet's i-th gap node. */
void ns_gap_node(int dim, int i, double mu[3]);

/* The gap at a point of a facet. */
double ns_gap_at(const ns_mesh *mesh, int facet, const double *mu);

#endif
