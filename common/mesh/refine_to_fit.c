/* Alternates fitting with refinement of the cells that keep nodes from reaching the true boundary. */
#include "ns/mesh/fit.h"

#include "vector3.h"

#include "ns/mesh/gap.h"
#include "ns/mesh/refine.h"

/* Between the true boundary and the facets that have stopped short of it, roughly. */
static double missing_volume(const ns_mesh *mesh)
{
    double volume = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        volume += ns_shortfall(mesh, facet) * pow(centre.measure, mesh->dim / (mesh->dim - 1.0));
    }
    return volume;
}

/* Whether the triangle of two boundary edges lies along the wall at both. */
static bool is_tangent(const ns_mesh *mesh, int (*facets)[2], const int edges[2])
{
    const double along = 0.7; /* the least cosine between their normals: about 45 degrees */
    double chord[2][3], normal[3];
    for (int i = 0; i < 2; i++)
        ns_subtract3(mesh->x[mesh->edge[edges[i]][1]], mesh->x[mesh->edge[edges[i]][0]], chord[i]);
    ns_cross3(chord[0], chord[1], normal);
    ns_normalise3(normal);
    for (int i = 0; i < 4; i++) {
        const int facet = facets[edges[i / 2]][i % 2];
        ns_point centre;
        if (facet < 0)
            return false;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        if (fabs(ns_dot3(centre.normal, normal)) < along)
            return false;
    }
    return true;
}

/* An inner triangle with two edges on a smooth wall is tangent to it where they meet, and leaves no room for a cell in
 * between. Its third edge needs a vertex, which can move away from the wall. `split` stays NULL if there is none. */
static ns_status find_tangent_triangles(ns_pool *pool, const ns_mesh *mesh, const int *blocking, bool **split)
{
    static const int triangles[4][3] = {{0, 1, 2}, {0, 3, 4}, {1, 4, 5}, {2, 3, 5}}; /* by their edges */
    int(*facets)[2] = NULL;
    bool *found;
    NS_TRY(ns_facets_at_edges(pool, mesh, &facets));
    NS_NEW(pool, found, mesh->edge_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int t = 0; blocking[cell] && t < 4; t++)
            for (int i = 0; i < 3; i++) {
                const int *edges = ns_cell_edges(mesh, cell), *own = triangles[t], third = edges[own[i]];
                if (facets[third][0] < 0 &&
                    is_tangent(mesh, facets, (const int[]){edges[own[(i + 1) % 3]], edges[own[(i + 2) % 3]]})) {
                    found[third] = true;
                    *split = found;
                }
            }
    return NS_OK;
}

ns_status ns_mesh_refine_to_fit(ns_pool *pool, ns_mesh *mesh, ns_shape *shape)
{
    enum { ROUNDS = 10, ROUNDS_WITHOUT_GAIN = 4, FREE_CELLS = 2000 };
    const double gain = 0.8; /* a round gains if it leaves at most this share of the least missing volume so far */
    const double most_cells = 2.0 * mesh->cell_count + FREE_CELLS; /* the mesh may double, and a small one do more */
    double least = INFINITY;
    for (int round = 0, stalled = 0;; round++) {
        NS_SCOPED ns_pool scratch = {0};
        bool *split = NULL, blocked = false;
        int *blocking;
        NS_NEW(&scratch, blocking, mesh->cell_count);
        NS_TRY(ns_mesh_fit(pool, mesh, shape, blocking));
        for (int cell = 0; cell < mesh->cell_count; cell++)
            blocked |= blocking[cell];
        const double missing = blocked ? missing_volume(mesh) : 0;
        stalled = missing > gain * least ? stalled + 1 : 0;
        least = fmin(least, missing);
        if (missing == 0 || round == ROUNDS || stalled == ROUNDS_WITHOUT_GAIN || mesh->cell_count > most_cells)
            return NS_OK;
        const ns_mesh coarse = *mesh;
        if (mesh->dim == 3)
            NS_TRY(find_tangent_triangles(&scratch, &coarse, blocking, &split));
        NS_TRY(split ? ns_mesh_split_edges(pool, &coarse, split, mesh)
                     : ns_mesh_refine(pool, &coarse, NS_REFINE_BISECTION, blocking, mesh));
    }
}
