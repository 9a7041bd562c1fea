/* What a first-order mesh suggests of the wall that its vertices were taken from.
 *
 * A ridge is where two facets meet: a vertex in 2D, and an edge in 3D. Corner i of a facet is its vertex i, and has the
 * number facet * dim + i. So has the ridge that lies opposite it. */
#ifndef NS_WALL_NORMALS_H
#define NS_WALL_NORMALS_H

#include "ns/mesh/mesh.h"

typedef struct ns_wall_normals {
    int *vertex;         /* [corners] */
    int *across;         /* [corners] the same ridge in the other facet, or -1 if that is not chosen */
    bool *sharp;         /* [corners] whether the ridge is a real corner or edge */
    double (*normal)[3]; /* [corners] of the wall there, on this facet's side of any sharp ridge */
} ns_wall_normals;

/* For the chosen[facets]. */
ns_status ns_wall_normals_create(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, ns_wall_normals *normals);

/* The corner at this vertex in the facet of another corner. */
int ns_corner_at(const ns_mesh *mesh, const ns_wall_normals *normals, int other, int vertex);

#endif
