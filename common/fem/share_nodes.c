/* The nodes of a rank's part of a mesh, among those of the whole mesh. */
#include "ns/fem/space.h"

/* space.h gives the order. Both meshes number an edge's nodes from the same end, since the part keeps its order. */
static int whole_number(const ns_mesh *mesh, int degree, int node)
{
    const ns_mesh_part *part = mesh->part;
    const int per_edge = degree - 1, on_edges = node - mesh->vertex_count,
              face = on_edges - per_edge * mesh->edge_count;
    if (on_edges < 0)
        return part->vertex[node];
    if (face < 0)
        return part->whole->vertex_count + per_edge * part->edge[on_edges / per_edge] + on_edges % per_edge;
    return part->whole->vertex_count + per_edge * part->whole->edge_count +
           (mesh->dim == 2 ? part->cells->whole[face] : part->face[face]);
}

/* That of the lowest vertex that the node lies between, so the owner has all its cells. A copy has its original's. */
static int owner_of(const ns_space *space, int cell, int i)
{
    const ns_mesh_part *part = space->mesh->part;
    int lowest = part->whole->vertex_count;
    for (int corner = 0; corner <= space->mesh->dim; corner++)
        if (space->element.lattice[i][corner])
            lowest = NS_MIN(lowest, part->vertex[ns_space_nodes(space, cell)[corner]]);
    return part->owner[lowest];
}

ns_status ns_share_nodes(ns_pool *pool, const ns_mesh *mesh)
{
    ns_mesh_part *part = mesh->part;
    for (int degree = 1; degree <= NS_HIGHEST_DEGREE; degree++) {
        NS_SCOPED ns_pool scratch = {0};
        ns_space space;
        int *whole;
        bool *owned;
        NS_TRY(ns_space_create(&scratch, mesh, degree, &space));
        NS_NEW(pool, whole, space.count);
        NS_NEW(pool, owned, space.count);
        for (int node = 0; node < space.count; node++)
            whole[node] = whole_number(mesh, degree, node);
        const int n = space.element.count;
        for (ptrdiff_t i = 0; i < (ptrdiff_t)mesh->cell_count * n; i++)
            owned[space.own_node[i]] = owner_of(&space, (int)(i / n), (int)(i % n)) == part->team->rank;
        NS_TRY(ns_sharing_create(pool, part->team, space.count, ns_space_count(part->whole, degree), whole, owned,
                                 &part->nodes[degree]));
    }
    return NS_OK;
}
