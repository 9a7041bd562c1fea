/* Some of a mesh's cells as a mesh, in which everything keeps its order. Its facets are those of the whole mesh alone.
 */
#ifndef NS_SUBMESH_H
#define NS_SUBMESH_H

#include "ns/mesh/mesh.h"

/* The whole mesh's number for each of the submesh's. */
typedef struct ns_submesh_numbers {
    int *vertex, *edge, *face, *cell, *facet;
} ns_submesh_numbers;

/* It adds to chosen[cells] until each periodic facet has its partner, and each copy its original. */
ns_status ns_submesh_create(ns_pool *pool, const ns_mesh *whole, bool *chosen, ns_mesh *submesh,
                            ns_submesh_numbers *numbers);

#endif
