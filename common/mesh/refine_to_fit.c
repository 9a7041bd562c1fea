#include "ns/fit.h"

#include "nodes.h"

#include "ns/gap.h"
#include "ns/geometry.h"
#include "ns/refine.h"

#include <math.h>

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

/* An inner triangle with two edges on a smooth wall is tangent to it where they meet, and leaves no room for a cell in
 * between. Its third edge needs a vertex, which can move away from the wall. `split` stays NULL if there is none. */
static ns_status find_tangent_triangles(ns_pool *pool, const ns_mesh *mesh, const int *blocking, bool **split)
{
    static const int triangles[4][3] = {{0, 1, 2}, {0, 3, 4}, {1, 4, 5}, {2, 3, 5}}; /* by their edges */
    bool *on_boundary, *found;
    NS_NEW(pool, on_boundary, mesh->edge_count);
    NS_NEW(pool, found, mesh->edge_count);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        int nodes[NS_FACET_NODES];
        for (int i = ns_facet_nodes(mesh, facet, nodes) - 1; i >= mesh->dim; i--)
            on_boundary[nodes[i] - mesh->vertex_count] = true;
    }
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int t = 0; blocking[cell] && t < (mesh->dim == 2 ? 1 : 4); t++)
            for (int i = 0; i < 3; i++) {
                const int *edges = ns_cell_edges(mesh, cell), *own = triangles[t];
                if (on_boundary[edges[own[i]]] || !on_boundary[edges[own[(i + 1) % 3]]] ||
                    !on_boundary[edges[own[(i + 2) % 3]]])
                    continue;
                found[edges[own[i]]] = true;
                *split = found;
            }
    return NS_OK;
}

ns_status ns_mesh_refine_to_fit(ns_pool *pool, ns_mesh *mesh, ns_shape *shape)
{
    enum { ROUNDS = 10, ROUNDS_WITHOUT_GAIN = 4, FREE_CELLS = 5000 };
    const double gain = 0.8, most_cells = 2.0 * mesh->cell_count + FREE_CELLS;
    double least = INFINITY;
    for (int round = 0, in_vain = 0;; round++) {
        NS_SCOPED ns_pool scratch = {0};
        bool *split = NULL, blocked = false;
        int *blocking;
        NS_NEW(&scratch, blocking, mesh->cell_count);
        NS_TRY(ns_mesh_fit(pool, mesh, shape, blocking));
        for (int cell = 0; cell < mesh->cell_count; cell++)
            blocked |= blocking[cell];
        const double missing = blocked ? missing_volume(mesh) : 0;
        in_vain = missing > gain * least ? in_vain + 1 : 0;
        least = fmin(least, missing);
        if (missing == 0 || round == ROUNDS || in_vain == ROUNDS_WITHOUT_GAIN || mesh->cell_count > most_cells)
            return NS_OK;
        const ns_mesh coarse = *mesh;
        NS_TRY(find_tangent_triangles(&scratch, &coarse, blocking, &split));
        NS_TRY(split ? ns_mesh_split_edges(pool, &coarse, split, mesh)
                     : ns_mesh_refine(pool, &coarse, NS_REFINE_BISECTION, blocking, mesh));
    }
}
