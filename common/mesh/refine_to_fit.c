#include "ns/fit.h"

#include "nodes.h"

#include "ns/gap.h"
#include "ns/geometry.h"
#include "ns/refine.h"

#include <math.h>

/* Below this share of a facet, the cause of a shortfall may as well be a CAD file whose edges are off its faces. */
static const double notable_shortfall = 1e-3;

enum { ON_BOUNDARY = 1, STOPPED_SHORT = 2 };

/* state[nodes], and cuts[cells] for the facets that have stopped short. Returns the volume that they miss, roughly. */
static double find_shortfalls(const ns_mesh *mesh, unsigned char *state, int *cuts)
{
    double volume = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        const double shortfall = ns_shortfall(mesh, facet);
        int nodes[NS_FACET_NODES];
        for (int i = ns_facet_nodes(mesh, facet, nodes); i-- > 0;)
            state[nodes[i]] |= shortfall > notable_shortfall ? ON_BOUNDARY | STOPPED_SHORT : ON_BOUNDARY;
        if (shortfall <= notable_shortfall)
            continue;
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        cuts[centre.cell] = 1;
        volume += shortfall * pow(centre.measure, mesh->dim / (mesh->dim - 1.0));
    }
    return volume;
}

/* An inner triangle with two edges on a smooth wall is tangent to it where they meet, and leaves no room for a cell in
 * between. Its third edge needs a vertex, which can move away from the wall. Returns whether there is one. */
static bool find_tangent_triangles(const ns_mesh *mesh, const unsigned char *state, bool *split)
{
    static const int triangles[4][3] = {{0, 1, 2}, {0, 3, 4}, {1, 4, 5}, {2, 3, 5}}; /* by their edges */
    bool any = false;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int t = 0; t < (mesh->dim == 2 ? 1 : 4); t++)
            for (int i = 0; i < 3; i++) {
                const int *edges = ns_cell_edges(mesh, cell);
                const unsigned char *own = state + mesh->vertex_count;
                const int a = own[edges[triangles[t][(i + 1) % 3]]], b = own[edges[triangles[t][(i + 2) % 3]]];
                if (!own[edges[triangles[t][i]]] && a & b & STOPPED_SHORT)
                    any = split[edges[triangles[t][i]]] = true;
            }
    return any;
}

ns_status ns_mesh_refine_to_fit(ns_pool *pool, ns_mesh *mesh, ns_shape *shape)
{
    enum { ROUNDS = 8, ROUNDS_WITHOUT_GAIN = 2 };
    const double gain = 0.8;
    double least = INFINITY;
    for (int round = 0, in_vain = 0; mesh->gap && round < ROUNDS; round++) {
        NS_SCOPED ns_pool scratch = {0};
        unsigned char *state;
        bool *split;
        int *cuts;
        NS_NEW(&scratch, state, mesh->vertex_count + mesh->edge_count);
        NS_NEW(&scratch, split, mesh->edge_count);
        NS_NEW(&scratch, cuts, mesh->cell_count);
        const double missing = find_shortfalls(mesh, state, cuts);
        in_vain += missing > gain * least;
        least = fmin(least, missing);
        if (missing == 0 || in_vain == ROUNDS_WITHOUT_GAIN)
            break;
        const ns_mesh coarse = *mesh;
        if (find_tangent_triangles(&coarse, state, split))
            NS_TRY(ns_mesh_split_edges(pool, &coarse, split, mesh));
        else
            NS_TRY(ns_mesh_refine(pool, &coarse, NS_REFINE_BISECTION, cuts, mesh));
        NS_TRY(ns_mesh_fit(pool, mesh, shape));
    }
    return NS_OK;
}
