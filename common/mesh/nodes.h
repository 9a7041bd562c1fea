/* The nodes of a mesh's own quadratic map: its vertices, then its edges. A node's "place" is its entry in x or bend. */
#ifndef NS_NODES_H
#define NS_NODES_H

#include "ns/mesh/mesh.h"

enum { NS_CELL_NODES = 10, NS_FACET_NODES = 6 };

static inline double *ns_node_place(const ns_mesh *mesh, int node)
{
    return node < mesh->vertex_count ? mesh->x[node] : mesh->bend[node - mesh->vertex_count];
}

/* These return the count. Vertices come first. */
static inline int ns_cell_nodes(const ns_mesh *mesh, int cell, int nodes[NS_CELL_NODES])
{
    int count = 0;
    for (int i = 0; i <= mesh->dim; i++)
        nodes[count++] = ns_cell_vertices(mesh, cell)[i];
    for (int e = 0; e < ns_edges_of(mesh->dim); e++)
        nodes[count++] = mesh->vertex_count + ns_cell_edges(mesh, cell)[e];
    return count;
}

static inline int ns_facet_nodes(const ns_mesh *mesh, int facet, int nodes[NS_FACET_NODES])
{
    const int opposite = mesh->facet_side[facet] % (mesh->dim + 1);
    int count = mesh->dim;
    ns_side_vertices(mesh, mesh->facet_side[facet], nodes);
    for (int e = 0; e < ns_edges_of(mesh->dim); e++)
        if (ns_edge_vertices[e][0] != opposite && ns_edge_vertices[e][1] != opposite)
            nodes[count++] = mesh->vertex_count + ns_cell_edges(mesh, ns_facet_cell(mesh, facet))[e];
    return count;
}

#endif
