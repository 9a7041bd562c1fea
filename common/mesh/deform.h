/* Moves some nodes of a mesh, and has the others follow where a cell would otherwise invert. */
#ifndef NS_DEFORM_H
#define NS_DEFORM_H

#include "ns/mesh/mesh.h"

/* Adds move[nodes] to the places of the `prescribed` nodes, as far as every cell stays valid. The others, whose entries
 * are zero, may move too; on the boundary they keep its shape and the borders of its groups. `move` is overwritten.
 * blocking[cells], if not NULL, is set to 1 for each cell that has stopped its nodes short. */
ns_status ns_mesh_deform(ns_mesh *mesh, const bool *prescribed, double (*move)[3], int *blocking);

/* How the nodes around degraded cells follow the prescribed ones. */
typedef struct ns_extension {
    const ns_mesh *mesh;
    const bool *prescribed;  /* [nodes] */
    const double *stiffness; /* [cells] 0 outside the region that may move */
} ns_extension;

/* Sets the moves of the region's other nodes to those with the least sum, over its cells, of the stiffness times the
 * mean of |grad move|^2. That is the square of a strain, so thin cells move as a whole and thick ones take it up. */
ns_status ns_extend_moves(const ns_extension *extension, double (*move)[3]);

#endif
