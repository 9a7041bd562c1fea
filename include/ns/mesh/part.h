/* A rank's part of a mesh, which is a mesh in its own right.
 *
 * Each vertex has an owner, and a part has all the cells around the vertices that its rank owns. So a sum over its
 * cells or facets is complete at the nodes that it owns. A cell belongs to the rank that owns most of its vertices, and
 * a facet to its cell's. The part also has the neighbours of those cells. Where it is cut off from the whole mesh, its
 * sides have no neighbour, but they are no facets. Everything keeps the order that it has in the whole mesh.
 *
 * The functions that take any mesh treat a whole one as its only part. */
#ifndef NS_PART_H
#define NS_PART_H

#include "ns/linalg/sharing.h"
#include "ns/mesh/mesh.h"

enum { NS_HIGHEST_DEGREE = 3 };

typedef struct ns_mesh_part {
    const ns_mesh *whole;
    const ns_team *team;
    const int *owner;          /* [the whole's vertices] */
    int *vertex, *edge, *face; /* the whole's number for each */
    const ns_sharing *cells, *facets;
    const ns_sharing *nodes[NS_HIGHEST_DEGREE + 1]; /* by the degree of the space; ns_share_nodes sets them */
} ns_mesh_part;

/* The most ranks that a mesh has work for. */
int ns_most_parts(const ns_mesh *whole);

ns_status ns_part_create(ns_pool *pool, const ns_team *team, const ns_mesh *whole, ns_mesh *part);

/* The same part with further layers of its cells' neighbours. */
ns_status ns_part_widen(ns_pool *pool, const ns_mesh *part, int layers, ns_mesh *wider);

static inline const ns_mesh *ns_whole_mesh(const ns_mesh *mesh)
{
    return mesh->part ? mesh->part->whole : mesh;
}

static inline const ns_team *ns_team_of(const ns_mesh *mesh)
{
    return mesh->part ? mesh->part->team : NULL;
}

static inline const ns_sharing *ns_cells_of(const ns_mesh *mesh)
{
    return mesh->part ? mesh->part->cells : NULL;
}

static inline const ns_sharing *ns_facets_of(const ns_mesh *mesh)
{
    return mesh->part ? mesh->part->facets : NULL;
}

static inline const ns_sharing *ns_vertices_of(const ns_mesh *mesh)
{
    return mesh->part ? mesh->part->nodes[1] : NULL;
}

static inline bool ns_owns_cell(const ns_mesh *mesh, int cell)
{
    return ns_owns(ns_cells_of(mesh), cell);
}

static inline bool ns_owns_facet(const ns_mesh *mesh, int facet)
{
    return ns_owns(ns_facets_of(mesh), facet);
}

#endif
