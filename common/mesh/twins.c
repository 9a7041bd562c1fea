#include "twins.h"

#include "ns/mesh/periodic.h"

static void set_image(const ns_twins *t, int vertex, int way, int image)
{
    t->image[(ptrdiff_t)vertex * t->ways + way] = image + 1;
    t->image[(ptrdiff_t)image * t->ways + (way ^ 1)] = vertex + 1;
}

/* The edge and its twin, which the draft may not have yet. */
static ns_status add_edge(ns_twins *t, int way, int a, int b)
{
    const int ends[2][2] = {{a, b}, {ns_twin_vertex(t, a, way), ns_twin_vertex(t, b, way)}};
    for (int back = 0, number; back < 2; back++) {
        NS_TRY(ns_keymap_add(&t->edges, 2, ends[back], &number));
        NS_GROW(t->pool, t->on_ways, t->edges.count);
        t->on_ways[number] |= 1U << (way ^ back);
    }
    return NS_OK;
}

ns_status ns_twins_create(ns_pool *pool, const ns_mesh *mesh, ns_twins *t)
{
    *t = (ns_twins){.pool = pool, .root_way = mesh->periodic.root_way, .edges.pool = pool};
    if (!t->root_way)
        return NS_OK;
    for (int root = 0; root < mesh->labels.root_count; root++)
        t->ways = NS_MAX(t->ways, t->root_way[root] + 1);
    NS_NEW(pool, t->image, (ptrdiff_t)mesh->vertex_count * t->ways);
    for (int f = 0; f < mesh->facet_count; f++) {
        const int way = t->root_way[mesh->facet_root[f]];
        int v[3];
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        for (int i = 0; way >= 0 && i < mesh->dim; i++)
            set_image(t, v[i], way, mesh->periodic.image[f * mesh->dim + i]);
        for (int i = 0; way >= 0 && i < mesh->dim; i++)
            NS_TRY(add_edge(t, way, v[i], v[(i + 1) % mesh->dim]));
    }
    return NS_OK;
}

unsigned ns_twin_ways(const ns_twins *t, int a, int b)
{
    const int number = t->ways ? ns_keymap_find(&t->edges, 2, (const int[]){a, b}) : -1;
    return number < 0 ? 0 : t->on_ways[number];
}

ns_status ns_twins_add_middle(ns_twins *t, int vertices, int way, const int ends[2], int middle, int image)
{
    NS_GROW(t->pool, t->image, (ptrdiff_t)vertices * t->ways);
    set_image(t, middle, way, image);
    NS_TRY(add_edge(t, way, ends[0], middle));
    return add_edge(t, way, middle, ends[1]);
}

ns_status ns_twins_add_cell(ns_twins *t, int dim, const ns_draft_cell *cell)
{
    for (int side = 0; t->ways && side <= dim; side++) {
        const int way = cell->root[side] < 0 ? -1 : t->root_way[cell->root[side]];
        for (int e = 0; way >= 0 && e < ns_edges_of(dim); e++)
            if (ns_edge_vertices[e][0] != side && ns_edge_vertices[e][1] != side)
                NS_TRY(add_edge(t, way, cell->vertex[ns_edge_vertices[e][0]], cell->vertex[ns_edge_vertices[e][1]]));
    }
    return NS_OK;
}

/* An edge where periodic sides meet has several twins. They are few, so all are visited, and the one with the lowest
 * vertex is taken. */
void ns_twins_choose(const ns_twins *t, int ends[2])
{
    enum { MOST = 16 };
    int found[MOST][2] = {{ends[0], ends[1]}}, count = 1;
    for (int i = 0; i < count; i++) {
        const unsigned ways = ns_twin_ways(t, found[i][0], found[i][1]);
        for (int way = 0; way < t->ways && count < MOST; way++) {
            if (!(ways >> way & 1))
                continue;
            found[count][0] = ns_twin_vertex(t, found[i][0], way);
            found[count][1] = ns_twin_vertex(t, found[i][1], way);
            int known = 0;
            while (found[known][0] != found[count][0])
                known++;
            count += known == count;
        }
        if (NS_MIN(found[i][0], found[i][1]) < NS_MIN(ends[0], ends[1])) {
            ends[0] = found[i][0];
            ends[1] = found[i][1];
        }
    }
}

ns_status ns_twins_finish(ns_pool *pool, const ns_twins *t, const int *origin, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    if (!t->root_way)
        return NS_OK;
    int *number; /* in the mesh, of each vertex of the draft; a refinement drops none */
    NS_NEW(&scratch, number, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        number[origin[v]] = v;
    mesh->periodic.root_way = t->root_way;
    NS_NEW(pool, mesh->periodic.image, mesh->facet_count * mesh->dim);
    for (int f = 0; f < mesh->facet_count; f++) {
        const int way = t->root_way[mesh->facet_root[f]];
        int v[3];
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        for (int i = 0; i < mesh->dim; i++)
            mesh->periodic.image[f * mesh->dim + i] = way < 0 ? -1 : number[ns_twin_vertex(t, origin[v[i]], way)];
    }
    return ns_mesh_link(pool, mesh);
}
