#include "ns/mesh/turns.h"

#include "vector3.h"

#include "ns/linalg/matrix.h"
#include "ns/mesh/gap.h"

/* Squared sines of the angle between two normals. Below the first they are the same but for rounding. The second, half
 * a degree, is more than the facets of a smooth curve differ by. */
static const double same_normal = 1e-20, least_kink = 1e-4;

/* `use` is facet * dim + the place of a vertex in it. */
static void normal_at(const ns_mesh *mesh, int use, double normal[3])
{
    const int facet = use / mesh->dim, corner = use % mesh->dim;
    const double mu[3] = {corner == 0, corner == 1, corner == 2};
    ns_point p;
    ns_side_point(mesh, mesh->facet_side[facet], mu, &p);
    ns_true_normal(mesh, facet, mu, &p, normal);
}

static void compare_facets(const ns_mesh *mesh, const bool *curved, const int use[2], ns_turns *turns)
{
    const int facet[2] = {use[0] / mesh->dim, use[1] / mesh->dim};
    double normal[2][3], cross[3];
    for (int i = 0; i < 2; i++)
        normal_at(mesh, use[i], normal[i]);
    ns_cross3(normal[0], normal[1], cross);
    const double sine2 = ns_dot3(cross, cross);
    if (sine2 >= ns_distinct_walls)
        return;
    const bool one_curve =
        curved[facet[0]] && curved[facet[1]] &&
        mesh->labels.entity[mesh->facet_root[facet[0]]] == mesh->labels.entity[mesh->facet_root[facet[1]]];
    turns->kinked |= sine2 > least_kink && !one_curve;
    if (sine2 > same_normal || curved[facet[0]] || curved[facet[1]])
        turns->rounded[facet[0]] = turns->rounded[facet[1]] = true;
}

ns_status ns_find_turns(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, ns_turns *turns)
{
    NS_SCOPED ns_pool scratch = {0};
    int *vertices;
    bool *curved, any = false;
    *turns = (ns_turns){0};
    NS_NEW(pool, turns->rounded, mesh->facet_count);
    NS_NEW(&scratch, vertices, mesh->facet_count * mesh->dim + 1);
    NS_NEW(&scratch, curved, mesh->facet_count);
    for (int f = 0; f < mesh->facet_count; f++) {
        int *own = vertices + f * mesh->dim;
        ns_side_vertices(mesh, mesh->facet_side[f], own);
        for (int i = 0; i < mesh->dim; i++)
            own[i] = chosen[f] ? ns_original_vertex(mesh, own[i]) : -1;
        any |= chosen[f];
        curved[f] = chosen[f] && (ns_side_is_curved(mesh, mesh->facet_side[f]) || ns_has_gap(mesh, mesh->gap, f));
        turns->rounded[f] = curved[f];
    }
    if (!any)
        return NS_OK;
    ns_matrix uses;
    NS_TRY(ns_matrix_incidence(
        &scratch, &(ns_index_table){mesh->facet_count * mesh->dim, 1, mesh->vertex_count, vertices}, &uses));
    for (int v = 0; v < mesh->vertex_count; v++)
        for (int64_t i = uses.start[v]; i < uses.start[v + 1]; i++)
            for (int64_t j = uses.start[v]; j < i; j++)
                compare_facets(mesh, curved, (const int[]){uses.column[i], uses.column[j]}, turns);
    return NS_OK;
}
