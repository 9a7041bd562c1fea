#include "ns/mesh/part.h"

#include "ns/linalg/partition.h"
#include "submesh.h"

#include <stdlib.h>

/* Vertices for each rank. With fewer than the first, it would only wait for the others. The second leaves it one that
 * is no copy, even along three periodic directions. */
enum { USUAL_SHARE = 64, LEAST_SHARE = 8 };

int ns_most_parts(const ns_mesh *whole)
{
    const char *setting = getenv("NS_VERTICES_PER_RANK");
    const long share = setting ? NS_MAX(strtol(setting, NULL, 10), LEAST_SHARE) : USUAL_SHARE;
    return (int)NS_MAX(whole->vertex_count / share, 1);
}

/* The graph has the original vertices and the edges. A vertex weighs as many cells as it has, which are its work. */
static ns_status partition_vertices(const ns_mesh *mesh, int ranks, int *owner)
{
    NS_SCOPED ns_pool scratch = {0};
    int *node, *ends, *weight, *rank, count = 0;
    ns_matrix graph;
    NS_NEW(&scratch, node, mesh->vertex_count);
    NS_NEW(&scratch, ends, (ptrdiff_t)2 * mesh->edge_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        node[v] = ns_original_vertex(mesh, v) == v ? count++ : node[ns_original_vertex(mesh, v)];
    for (int i = 0; i < 2 * mesh->edge_count; i++)
        ends[i] = node[mesh->edge[i / 2][i % 2]];
    NS_NEW(&scratch, weight, count);
    NS_NEW(&scratch, rank, count);
    for (int i = 0; i < mesh->cell_count * (mesh->dim + 1); i++)
        weight[node[mesh->cell[i]]]++;
    const ns_index_table edges = {mesh->edge_count, 2, count, ends};
    NS_TRY(ns_matrix_pattern(&scratch, &edges, &edges, &graph));
    NS_TRY(ns_partition(&graph, weight, ranks, rank));
    for (int v = 0; v < mesh->vertex_count; v++)
        owner[v] = rank[node[v]];
    return NS_OK;
}

static int owner_of_cell(const ns_mesh_part *part, int cell)
{
    const int *v = ns_cell_vertices(part->whole, cell);
    int best = 0, most = 0;
    for (int i = 0; i <= part->whole->dim; i++) {
        int alike = 0;
        for (int j = i; j <= part->whole->dim; j++)
            alike += part->owner[v[j]] == part->owner[v[i]];
        best = alike > most ? i : best;
        most = NS_MAX(most, alike);
    }
    return part->owner[v[best]];
}

static void choose_neighbours(const ns_mesh *mesh, int cell, bool *chosen)
{
    const int corners = mesh->dim + 1;
    for (const int *side = mesh->neighbour + cell * corners; side < mesh->neighbour + (cell + 1) * corners; side++)
        if (*side >= 0)
            chosen[*side / corners] = true;
}

/* For the part that has the chosen cells, and what periodic sides add to them. */
static ns_status cut_out(ns_pool *pool, const ns_mesh_part *like, bool *chosen, ns_mesh *mesh)
{
    const ns_mesh *whole = like->whole;
    ns_submesh_numbers numbers;
    ns_mesh_part *part;
    bool *owns_cell, *owns_facet;
    NS_TRY(ns_submesh_create(pool, whole, chosen, mesh, &numbers));
    NS_NEW(pool, part, 1);
    mesh->part = part;
    *part = (ns_mesh_part){
        whole, like->team, like->owner, .vertex = numbers.vertex, .edge = numbers.edge, .face = numbers.face};
    NS_NEW(pool, owns_cell, mesh->cell_count);
    NS_NEW(pool, owns_facet, mesh->facet_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        owns_cell[cell] = owner_of_cell(part, numbers.cell[cell]) == part->team->rank;
    for (int f = 0; f < mesh->facet_count; f++)
        owns_facet[f] = owns_cell[ns_facet_cell(mesh, f)];
    NS_TRY(ns_sharing_create(pool, part->team, mesh->cell_count, whole->cell_count, numbers.cell, owns_cell,
                             &part->cells));
    return ns_sharing_create(pool, part->team, mesh->facet_count, whole->facet_count, numbers.facet, owns_facet,
                             &part->facets);
}

ns_status ns_part_create(ns_pool *pool, const ns_team *team, const ns_mesh *whole, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    int *owner;
    bool *chosen;
    NS_NEW(pool, owner, whole->vertex_count);
    NS_TRY(ns_team_agree(team, ns_team_leads(team) ? partition_vertices(whole, team->size, owner) : NS_OK));
    ns_team_broadcast(team, (size_t)whole->vertex_count * sizeof *owner, owner);

    const ns_mesh_part part = {whole, team, .owner = owner};
    NS_NEW(&scratch, chosen, whole->cell_count);
    for (int cell = 0; cell < whole->cell_count; cell++) {
        bool touches = false;
        for (int i = 0; i <= whole->dim; i++)
            touches |= owner[ns_cell_vertices(whole, cell)[i]] == team->rank;
        chosen[cell] |= touches;
        if (touches && owner_of_cell(&part, cell) == team->rank)
            choose_neighbours(whole, cell, chosen);
    }
    return cut_out(pool, &part, chosen, mesh);
}

ns_status ns_part_widen(ns_pool *pool, const ns_mesh *mesh, int layers, ns_mesh *wider)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *whole = mesh->part->whole;
    bool *chosen, *before;
    NS_NEW(&scratch, chosen, whole->cell_count);
    NS_NEW(&scratch, before, whole->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        chosen[mesh->part->cells->whole[cell]] = true;
    for (int layer = 0; layer < layers; layer++) {
        for (int cell = 0; cell < whole->cell_count; cell++)
            before[cell] = chosen[cell];
        for (int cell = 0; cell < whole->cell_count; cell++)
            if (before[cell])
                choose_neighbours(whole, cell, chosen);
    }
    return cut_out(pool, mesh->part, chosen, wider);
}
