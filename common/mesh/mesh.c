/* A mesh's connectivity: edges, faces, neighbours and connected pieces. */
#include "ns/mesh/mesh.h"

#include "ns/mesh/coordinates.h"

const int ns_edge_vertices[6][2] = {{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}};

void ns_side_vertices(const ns_mesh *mesh, int side, int vertices[3])
{
    const int *v = ns_cell_vertices(mesh, side / (mesh->dim + 1)), opposite = side % (mesh->dim + 1);
    for (int i = 0; i < mesh->dim; i++)
        vertices[i] = v[i + (i >= opposite)];
}

static ns_status number_edges(ns_pool *pool, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_keymap edges = {.pool = &scratch};
    const int per_cell = ns_edges_of(mesh->dim);
    NS_NEW(pool, mesh->cell_edge, mesh->cell_count * per_cell);
    for (int c = 0; c < mesh->cell_count; c++)
        for (int e = 0; e < per_cell; e++) {
            const int *v = ns_cell_vertices(mesh, c), ends[] = {v[ns_edge_vertices[e][0]], v[ns_edge_vertices[e][1]]};
            NS_TRY(ns_keymap_add(&edges, 2, ends, &mesh->cell_edge[c * per_cell + e]));
        }
    mesh->edge_count = edges.count;
    NS_NEW(pool, mesh->edge, edges.count);
    for (int e = 0; e < edges.count; e++) {
        mesh->edge[e][0] = edges.key[e][0];
        mesh->edge[e][1] = edges.key[e][1];
    }
    return NS_OK;
}

ns_status ns_mesh_fault(const ns_mesh *mesh, int cell, const char *what)
{
    return ns_fail("the mesh is not valid: %s near %s; mend the geometry and mesh it again", what,
                   ns_place_text(mesh->dim, mesh->x[ns_cell_vertices(mesh, cell)[0]]).text);
}

/* Matches the sides that have the same vertices. Those that stay single are the facets. */
static ns_status pair_sides(ns_pool *pool, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_keymap faces = {.pool = &scratch};
    const int sides = mesh->cell_count * (mesh->dim + 1);
    int *first_side;
    NS_NEW(&scratch, first_side, sides);
    NS_NEW(pool, mesh->side_face, sides);
    NS_NEW(pool, mesh->neighbour, sides);
    for (int side = 0; side < sides; side++) {
        const int known = faces.count;
        int vertices[3];
        ns_side_vertices(mesh, side, vertices);
        NS_TRY(ns_keymap_add(&faces, mesh->dim, vertices, &mesh->side_face[side]));
        int *first = &first_side[mesh->side_face[side]];
        mesh->neighbour[side] = -1;
        if (faces.count > known) {
            *first = side;
            continue;
        }
        if (mesh->neighbour[*first] >= 0)
            return ns_mesh_fault(mesh, side / (mesh->dim + 1), "more than two cells share a side");
        mesh->neighbour[*first] = side;
        mesh->neighbour[side] = *first;
    }
    mesh->face_count = faces.count;
    mesh->facet_count = 2 * faces.count - sides; /* an inner face has two sides, and a facet one */
    NS_NEW(pool, mesh->facet_side, mesh->facet_count);
    for (int side = 0, facet = 0; side < sides; side++)
        if (mesh->neighbour[side] < 0)
            mesh->facet_side[facet++] = side;
    return NS_OK;
}

ns_status ns_mesh_connect(ns_pool *pool, ns_mesh *mesh)
{
    NS_TRY(number_edges(pool, mesh));
    return pair_sides(pool, mesh);
}

ns_status ns_sides_across(ns_pool *pool, const ns_mesh *mesh, int **across)
{
    NS_NEW(pool, *across, mesh->cell_count * (mesh->dim + 1));
    for (int side = 0; side < mesh->cell_count * (mesh->dim + 1); side++)
        (*across)[side] = mesh->neighbour[side];
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (ns_facet_partner(mesh, facet) >= 0)
            (*across)[mesh->facet_side[facet]] = mesh->facet_side[ns_facet_partner(mesh, facet)];
    return NS_OK;
}

ns_status ns_mesh_pieces(const ns_mesh *mesh, int *piece, int *count)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = mesh->dim + 1;
    int *stack, *across = NULL, height = 0;
    NS_TRY(ns_sides_across(&scratch, mesh, &across));
    NS_NEW(&scratch, stack, mesh->cell_count);
    for (int c = 0; c < mesh->cell_count; c++)
        piece[c] = -1;
    *count = 0;
    for (int seed = 0; seed < mesh->cell_count; seed++) {
        if (piece[seed] >= 0)
            continue;
        piece[seed] = (*count)++;
        stack[height++] = seed;
        while (height) {
            const int cell = stack[--height];
            for (int s = 0; s < corners; s++) {
                const int other = across[cell * corners + s];
                if (other >= 0 && piece[other / corners] < 0) {
                    piece[other / corners] = piece[cell];
                    stack[height++] = other / corners;
                }
            }
        }
    }
    return NS_OK;
}
