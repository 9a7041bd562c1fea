/* Derives which facets, vertices and edges of a periodic mesh are one. */
#include "ns/mesh/periodic.h"

/* Union-find, with path halving. The lowest member leads. */
static int find_original(int *original, int member)
{
    while (original[member] != member)
        member = original[member] = original[original[member]];
    return member;
}

static void unite(int *original, int a, int b)
{
    a = find_original(original, a);
    b = find_original(original, b);
    original[NS_MAX(a, b)] = NS_MIN(a, b);
}

/* The edge of a facet between two of its vertices. */
static int edge_between(const ns_mesh *mesh, int facet, int a, int b)
{
    const int *edges = ns_cell_edges(mesh, ns_facet_cell(mesh, facet));
    int e = 0;
    while (mesh->edge[edges[e]][0] != NS_MIN(a, b) || mesh->edge[edges[e]][1] != NS_MAX(a, b))
        e++;
    return edges[e];
}

static ns_status find_partners(ns_pool *pool, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_periodicity *p = &mesh->periodic;
    ns_keymap facets = {.pool = &scratch};
    NS_NEW(pool, p->partner, mesh->facet_count);
    for (int f = 0, number; f < mesh->facet_count; f++) {
        int vertices[3];
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        NS_TRY(ns_keymap_add(&facets, mesh->dim, vertices, &number));
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        const int way = p->root_way[mesh->facet_root[f]];
        p->partner[f] = way < 0 ? -1 : ns_keymap_find(&facets, mesh->dim, p->image + f * mesh->dim);
        if (way >= 0 && (p->partner[f] < 0 || p->root_way[mesh->facet_root[p->partner[f]]] != (way ^ 1)))
            return ns_mesh_fault(mesh, ns_facet_cell(mesh, f), "a periodic facet has no partner");
    }
    return NS_OK;
}

/* Each way must lead from a vertex to one image, and the way back must return. */
static ns_status check_images(const ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_periodicity *p = &mesh->periodic;
    ns_keymap departures = {.pool = &scratch}; /* a vertex, and a way counted from past the last vertex */
    int *arrival;
    NS_NEW(&scratch, arrival, 2 * mesh->facet_count * mesh->dim);
    for (int i = 0; i < 2 * mesh->facet_count * mesh->dim; i++) {
        const int back = i % 2, f = i / 2 / mesh->dim, known = departures.count;
        int own[3], number = 0;
        if (p->partner[f] < 0)
            continue;
        ns_side_vertices(mesh, mesh->facet_side[f], own);
        const int ends[2] = {own[i / 2 % mesh->dim], p->image[i / 2]}, way = p->root_way[mesh->facet_root[f]] ^ back;
        NS_TRY(ns_keymap_add(&departures, 2, (const int[]){ends[back], mesh->vertex_count + way}, &number));
        if (number < known && arrival[number] != ends[1 - back])
            return ns_mesh_fault(mesh, ns_facet_cell(mesh, f), "a periodic vertex has two images");
        arrival[number] = ends[1 - back];
    }
    return NS_OK;
}

ns_status ns_mesh_link(ns_pool *pool, ns_mesh *mesh)
{
    ns_periodicity *p = &mesh->periodic;
    if (!p->root_way)
        return NS_OK;
    NS_TRY(find_partners(pool, mesh));
    NS_TRY(check_images(mesh));
    NS_NEW(pool, p->original_vertex, mesh->vertex_count);
    NS_NEW(pool, p->original_edge, mesh->edge_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        p->original_vertex[v] = v;
    for (int e = 0; e < mesh->edge_count; e++)
        p->original_edge[e] = e;
    for (int f = 0; f < mesh->facet_count; f++) {
        const int *image = p->image + f * mesh->dim;
        int own[3];
        ns_side_vertices(mesh, mesh->facet_side[f], own);
        for (int i = 0; p->partner[f] >= 0 && i < mesh->dim; i++) {
            const int next = (i + 1) % mesh->dim;
            unite(p->original_vertex, own[i], image[i]);
            unite(p->original_edge, edge_between(mesh, f, own[i], own[next]),
                  edge_between(mesh, p->partner[f], image[i], image[next]));
        }
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        p->original_vertex[v] = find_original(p->original_vertex, v);
    for (int e = 0; e < mesh->edge_count; e++)
        p->original_edge[e] = find_original(p->original_edge, e);
    return NS_OK;
}
