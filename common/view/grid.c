#include "grid.h"

#include <string.h>

int ns_node_between(int dim, int a, int b)
{
    for (int e = 0; e < ns_edges_of(dim); e++) {
        const int *ends = ns_edge_vertices[e];
        if ((ends[0] == a && ends[1] == b) || (ends[0] == b && ends[1] == a))
            return dim + 1 + e;
    }
    return a;
}

void ns_oriented_facet(const ns_space *space, int facet, int nodes[6])
{
    /* The vertices of each side of a positive triangle, and of a positive tetrahedron. */
    static const int sides[2][4][3] = {{{1, 2}, {2, 0}, {0, 1}}, {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}}};
    const int dim = space->mesh->dim, *corner = sides[dim - 2][space->mesh->facet_side[facet] % (dim + 1)];
    const int *of_cell = ns_space_nodes(space, ns_facet_cell(space->mesh, facet));
    for (int a = 0; a < dim; a++)
        for (int b = a; b < dim; b++)
            nodes[ns_node_between(dim - 1, a, b)] = of_cell[ns_node_between(dim, corner[a], corner[b])];
}

static ns_status take_cells(ns_pool *pool, ns_grid *g)
{
    const ns_snapshot *s = g->snapshot;
    g->dim = s->mesh->dim;
    g->point_count = s->pair.velocity.count;
    g->cell_count = s->mesh->cell_count;
    g->x = s->x;
    g->node = s->pair.velocity.node;
    NS_NEW(pool, g->point_source, g->point_count);
    NS_NEW(pool, g->cell_source, g->cell_count);
    for (int i = 0; i < g->point_count; i++)
        g->point_source[i] = i;
    for (int i = 0; i < g->cell_count; i++)
        g->cell_source[i] = i;
    return NS_OK;
}

static ns_status take_facets(ns_pool *pool, const bool *facets, ns_grid *g)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_snapshot *s = g->snapshot;
    g->dim = s->mesh->dim - 1;
    const int size = ns_grid_cell_size(g), most = size * s->mesh->facet_count;
    int *number; /* of each node among the points, from 1 */
    NS_NEW(&scratch, number, s->pair.velocity.count);
    NS_NEW(pool, g->x, most);
    NS_NEW(pool, g->point_source, most);
    NS_NEW(pool, g->node, most);
    NS_NEW(pool, g->cell_source, s->mesh->facet_count);
    for (int f = 0; f < s->mesh->facet_count; f++) {
        if (!facets[f])
            continue;
        int *nodes = g->node + g->cell_count * size;
        ns_oriented_facet(&s->pair.velocity, f, nodes);
        for (int i = 0; i < size; i++) {
            if (!number[nodes[i]]) {
                memcpy(g->x[g->point_count], s->x[nodes[i]], sizeof *g->x);
                g->point_source[g->point_count] = nodes[i];
                number[nodes[i]] = ++g->point_count;
            }
            nodes[i] = number[nodes[i]] - 1;
        }
        g->cell_source[g->cell_count++] = ns_facet_cell(s->mesh, f);
    }
    return NS_OK;
}

ns_status ns_grid_create(ns_pool *pool, const ns_shear *shear, const bool *facets, ns_grid *g)
{
    *g = (ns_grid){.snapshot = shear->snapshot, .shear = shear};
    return facets ? take_facets(pool, facets, g) : take_cells(pool, g);
}

/* The snapshot's own fields then serve, which spares a large mesh a copy of them. */
static bool is_whole(const ns_grid *g)
{
    return g->x == g->snapshot->x;
}

ns_status ns_grid_add_fields(ns_pool *pool, ns_grid *g)
{
    for (g->count = 0; g->count < g->snapshot->count; g->count++) {
        ns_field *f = &g->field[g->count];
        *f = g->snapshot->field[g->count];
        if (g->turn && f->normal)
            f->components = 3;
        if (!is_whole(g))
            NS_NEW(pool, f->value, (ptrdiff_t)ns_grid_rows(g, f) * f->components);
    }
    return NS_OK;
}

/* On the axis only the axial component is left, which is the vector's mean over all angles. */
static void copy_field(const ns_grid *g, const ns_field *from, const ns_field *to)
{
    for (ptrdiff_t row = 0; row < ns_grid_rows(g, to); row++) {
        const double *v = from->value + (to->on_cells ? g->cell_source : g->point_source)[row] * from->components;
        double *result = to->value + row * to->components;
        if (!g->turn || to->components == 1) {
            memcpy(result, v, (size_t)to->components * sizeof *v);
            continue;
        }
        const double radial = from->normal ? 0 : v[1], azimuthal = from->normal ? v[0] : v[2], *turn = g->turn[row];
        result[0] = from->normal ? 0 : v[0];
        result[1] = radial * turn[0] - azimuthal * turn[1];
        result[2] = radial * turn[1] + azimuthal * turn[0];
    }
}

ns_status ns_grid_load(const ns_grid *g, int level)
{
    NS_TRY(ns_snapshot_load(g->snapshot, level));
    ns_shear_update(g->shear);
    for (int i = 0; !is_whole(g) && i < g->count; i++)
        copy_field(g, &g->snapshot->field[i], &g->field[i]);
    return NS_OK;
}
