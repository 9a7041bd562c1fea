/* Pairs of facets that are one by a translation. mesh.h describes what a mesh keeps of them. */
#ifndef NS_PERIODIC_H
#define NS_PERIODIC_H

#include "ns/mesh/mesh.h"

enum { NS_MOST_PERIODIC_PAIRS = 16 }; /* so that a bit for each way fits an unsigned */

typedef enum ns_mismatch {
    NS_SIDES_MATCH,
    NS_SHAPES_DIFFER, /* no translation takes the one to the other */
    NS_NODES_DIFFER,
    NS_FACETS_DIFFER, /* the same nodes are joined otherwise */
} ns_mismatch;

typedef struct ns_comparison {
    ns_mismatch mismatch;
    double shift[3]; /* from the first side to the second */
    double place[3]; /* of a node that has no match */
    int *image;      /* [vertices] on the other side, of each vertex of the first; or -1 */
} ns_comparison;

/* Compares two sides of a first mesh, each given as chosen[facets]. */
ns_status ns_compare_sides(ns_pool *pool, const ns_mesh *mesh, const bool *const chosen[2], ns_comparison *result);

/* Makes two sides that match the mesh's pair number `pair`. ns_mesh_link must follow the last. */
ns_status ns_pair_sides(ns_pool *pool, ns_mesh *mesh, int pair, const bool *const chosen[2],
                        const ns_comparison *comparison);

/* Derives the partners and the originals from the ways and the images, which it checks. */
ns_status ns_mesh_link(ns_pool *pool, ns_mesh *mesh);

#endif
