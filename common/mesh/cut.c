/* The cells around a vertex fall into fans, which hang together through sides that are not on a plate. Each fan gets a
 * vertex of its own. On a plate's rim there is only one fan. */
#include "ns/mesh/cut.h"

#include "ns/mesh/refine.h"

/* Union-find, with path halving. */
static int find_leader(int *leader, int member)
{
    while (leader[member] != member)
        member = leader[member] = leader[leader[member]];
    return member;
}

/* Joins the corners of two cells at the vertices of the side that they share. */
static void join_corners(const ns_draft *draft, int side, int other, int *fan)
{
    const int corners = draft->dim + 1, a = side / corners, b = other / corners;
    for (int i = 0; i < corners; i++)
        for (int j = 0; j < corners; j++)
            if (draft->cell[a].vertex[i] == draft->cell[b].vertex[j])
                fan[find_leader(fan, a * corners + i)] = find_leader(fan, b * corners + j);
}

/* fan[cells * corners]: for each corner of each cell, the corner that leads its fan. */
static ns_status find_fans(ns_pool *pool, const ns_draft *draft, int **fan)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = draft->dim + 1, sides = draft->cell_count * corners;
    ns_keymap faces = {.pool = &scratch};
    int *first_side;
    NS_NEW(pool, *fan, sides);
    NS_NEW(&scratch, first_side, sides);
    for (int corner = 0; corner < sides; corner++)
        (*fan)[corner] = corner;
    for (int side = 0; side < sides; side++) {
        const ns_draft_cell *cell = &draft->cell[side / corners];
        const int s = side % corners, known = faces.count;
        const int face[3] = {cell->vertex[(s + 1) % corners], cell->vertex[(s + 2) % corners],
                             cell->vertex[(s + 3) % corners]};
        int number = 0;
        NS_TRY(ns_keymap_add(&faces, draft->dim, face, &number));
        if (number == known)
            first_side[number] = side;
        else if (cell->root[s] < 0)
            join_corners(draft, side, first_side[number], *fan);
    }
    for (int corner = 0; corner < sides; corner++)
        (*fan)[corner] = find_leader(*fan, corner);
    return NS_OK;
}

/* An edge inside a plate, both of whose ends are on its rim, would stay common to both faces. So it is halved first. */
static ns_status find_spanning_edges(ns_pool *pool, const ns_mesh *mesh, const int *side_root, bool **spanning)
{
    const int corners = mesh->dim + 1;
    ns_draft draft;
    int *fan = NULL, *fans, *uses;
    NS_NEW(pool, *spanning, mesh->edge_count);
    NS_NEW(pool, fans, mesh->vertex_count);
    NS_NEW(pool, uses, mesh->edge_count);
    NS_TRY(ns_draft_with_split_edges(pool, mesh, side_root, *spanning, &draft));
    NS_TRY(find_fans(pool, &draft, &fan));
    for (int corner = 0; corner < mesh->cell_count * corners; corner++) {
        fans[mesh->cell[corner]] += fan[corner] == corner;
        for (int e = 0; side_root[corner] >= 0 && e < ns_edges_of(mesh->dim); e++) /* the side opposite */
            uses[ns_cell_edges(mesh, corner / corners)[e]] +=
                ns_edge_vertices[e][0] != corner % corners && ns_edge_vertices[e][1] != corner % corners;
    }
    /* On any other part of the boundary, an edge is on one facet in 2D, and on two in 3D. */
    for (int e = 0; e < mesh->edge_count; e++)
        (*spanning)[e] = uses[e] >= mesh->dim && fans[mesh->edge[e][0]] == 1 && fans[mesh->edge[e][1]] == 1;
    return NS_OK;
}

ns_status ns_mesh_cut(ns_pool *pool, const ns_mesh *mesh, const int *side_root, ns_mesh *cut)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = mesh->dim + 1;
    ns_draft whole, parted = {.dim = mesh->dim, .bent.pool = &scratch};
    bool *spanning = NULL;
    int *fan = NULL, *vertex;
    NS_TRY(find_spanning_edges(&scratch, mesh, side_root, &spanning));
    NS_TRY(ns_draft_with_split_edges(&scratch, mesh, side_root, spanning, &whole));
    NS_TRY(find_fans(&scratch, &whole, &fan));
    NS_NEW(&scratch, vertex, whole.cell_count * corners);
    for (int corner = 0; corner < whole.cell_count * corners; corner++)
        if (fan[corner] == corner)
            NS_TRY(ns_draft_add_vertex(&parted, whole.x[whole.cell[corner / corners].vertex[corner % corners]],
                                       &vertex[corner]));
    for (int c = 0; c < whole.cell_count; c++) {
        const int *old = whole.cell[c].vertex;
        ns_draft_cell cell = whole.cell[c];
        for (int i = 0; i < corners; i++)
            cell.vertex[i] = vertex[fan[c * corners + i]];
        NS_TRY(ns_draft_add_cell(&parted, &cell));
        for (int e = 0; e < ns_edges_of(mesh->dim); e++) {
            const int a = ns_edge_vertices[e][0], b = ns_edge_vertices[e][1];
            NS_TRY(ns_draft_set_bend(&parted, cell.vertex[a], cell.vertex[b], ns_draft_bend(&whole, old[a], old[b])));
        }
    }
    int sides = 0;
    for (int side = 0; side < parted.cell_count * corners; side++)
        sides += parted.cell[side / corners].root[side % corners] >= 0;
    NS_TRY(ns_draft_split_corners(&parted));
    NS_TRY(ns_draft_finish(pool, &parted, cut, NULL));
    return cut->facet_count == sides ? NS_OK : ns_fail("a plate is a single triangle; give it smaller cells");
}
