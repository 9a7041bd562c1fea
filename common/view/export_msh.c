/* MSH 2.2 text, which every reader of Gmsh meshes knows. A mesh with a curved cell is of second order. */
#include "export_formats.h"

#include "ns/view/info.h"

#include <stdlib.h>

/* Gmsh's element types by dimension and order, and the ends of the edges that hold its nodes. */
static const int types[4][2] = {{0, 0}, {1, 8}, {2, 9}, {4, 11}};
static const int gmsh_edges[6][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};

/* A cell, or its side opposite the vertex `opposite` if that is not negative. */
static void write_element(const ns_space *space, int number, int tag, int cell, int opposite, FILE *out)
{
    const int dim = space->mesh->dim - (opposite >= 0), *nodes = ns_space_nodes(space, cell);
    int corner[4] = {0};
    fprintf(out, "%d %d 2 %d %d", number, types[dim][space->element.degree - 1], tag, tag);
    for (int i = 0; i <= dim; i++) {
        corner[i] = i + (opposite >= 0 && i >= opposite);
        fprintf(out, " %d", nodes[corner[i]] + 1);
    }
    for (int e = 0; space->element.degree == 2 && e < ns_edges_of(dim); e++)
        for (int i = 0; i < space->element.count; i++)
            if (space->element.lattice[i][corner[gmsh_edges[e][0]]] &&
                space->element.lattice[i][corner[gmsh_edges[e][1]]])
                fprintf(out, " %d", nodes[i] + 1);
    fputc('\n', out);
}

/* Counts the facets of every group, and writes them if `out` is not NULL. member[roots] is work space: each group and
 * each of the two passes marks it with a number of its own, so it needs no clearing. */
static int write_facets(const ns_space *space, int *member, FILE *out)
{
    const ns_mesh *mesh = space->mesh;
    int count = 0;
    for (int g = 0; g < mesh->labels.group_count; g++) {
        const ns_group *group = &mesh->labels.group[g];
        const int mark = out ? -1 - g : 1 + g;
        for (int i = 0; i < group->root_count; i++)
            member[group->root[i]] = mark;
        for (int f = 0; f < mesh->facet_count; f++) {
            count += member[mesh->facet_root[f]] == mark;
            if (out && member[mesh->facet_root[f]] == mark)
                write_element(space, count, abs(group->tag), ns_facet_cell(mesh, f),
                              mesh->facet_side[f] % (mesh->dim + 1), out);
        }
    }
    return count;
}

ns_status ns_write_msh(const ns_snapshot *snapshot, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = snapshot->mesh;
    const ns_group *first = mesh->labels.group, *end = first + mesh->labels.group_count;
    ns_space space;
    double(*x)[3] = NULL;
    int *member, names = 1;
    NS_TRY(ns_space_create(&scratch, mesh, mesh->bend ? 2 : 1, &space));
    NS_TRY(ns_space_positions(&scratch, &space, &x));
    NS_NEW(&scratch, member, mesh->labels.root_count);
    for (const ns_group *g = first; g < end; g++)
        names += g->name[0] != 0;
    fprintf(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n%d\n", names);
    for (const ns_group *g = first; g < end; g++) {
        if (!g->name[0])
            continue;
        fprintf(out, "%d %d \"", mesh->dim - 1, abs(g->tag));
        for (const char *c = g->name; *c; c++)
            fputc(*c == '"' || (unsigned char)*c < ' ' ? '_' : *c, out);
        fputs("\"\n", out);
    }
    fprintf(out, "%d 1 \"fluid\"\n$EndPhysicalNames\n$Nodes\n%d\n", mesh->dim, space.count);
    for (int node = 0; node < space.count; node++)
        fprintf(out, "%d %s %s %s\n", node + 1, ns_exact(x[node][0]).text, ns_exact(x[node][1]).text,
                ns_exact(x[node][2]).text);
    const int facets = write_facets(&space, member, NULL);
    fprintf(out, "$EndNodes\n$Elements\n%d\n", facets + mesh->cell_count);
    write_facets(&space, member, out);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        write_element(&space, facets + cell + 1, 1, cell, -1, out);
    fputs("$EndElements\n", out);
    return NS_OK;
}
