#include "ns/mesh/check.h"

#include "ns/mesh/geometry.h"

/* The orientation that a side takes from its cell. Two cells that do not overlap give it opposite ones. */
static int side_parity(const ns_mesh *mesh, int side)
{
    int v[3] = {0}, swaps = side % (mesh->dim + 1);
    ns_side_vertices(mesh, side, v);
    for (int i = 0; i < mesh->dim; i++)
        for (int j = 0; j < i; j++)
            swaps += v[j] > v[i];
    return swaps % 2;
}

ns_status ns_mesh_check(const ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = mesh->dim + 1;
    bool *used;
    NS_NEW(&scratch, used, mesh->vertex_count);
    for (int side = 0; side < mesh->cell_count * corners; side++) {
        used[mesh->cell[side]] = true;
        if (side % corners == 0 && !(ns_cell_validity(mesh, side / corners) > 0))
            return ns_mesh_fault(mesh, side / corners, "a cell is flat or inside out");
        if (mesh->neighbour[side] > side && side_parity(mesh, side) == side_parity(mesh, mesh->neighbour[side]))
            return ns_mesh_fault(mesh, side / corners, "two cells overlap");
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        if (!used[v])
            return ns_fail("the mesh is not valid: no cell has vertex %d", v);
    return NS_OK;
}
