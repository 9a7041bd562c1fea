#include "ns/fem/space.h"

#include <math.h>
#include <string.h>

int ns_space_count(const ns_mesh *mesh, int degree)
{
    const int faces = mesh->dim == 2 ? mesh->cell_count : mesh->face_count;
    return mesh->vertex_count + (degree - 1) * mesh->edge_count + (degree == 3 ? faces : 0);
}

static void find_edge_originals(const ns_space *space)
{
    const ns_mesh *mesh = space->mesh;
    const int per_edge = space->element.degree - 1;
    for (int e = 0; e < mesh->edge_count; e++) {
        const int first = mesh->periodic.original_edge[e];
        double alignment = 0;
        for (int k = 0; k < 3; k++)
            alignment += (mesh->x[mesh->edge[e][1]][k] - mesh->x[mesh->edge[e][0]][k]) *
                         (mesh->x[mesh->edge[first][1]][k] - mesh->x[mesh->edge[first][0]][k]);
        for (int along = 0; along < per_edge; along++)
            space->original[mesh->vertex_count + per_edge * e + along] =
                mesh->vertex_count + per_edge * first + (alignment > 0 ? along : per_edge - 1 - along);
    }
}

static ns_status join_periodic_sides(ns_pool *pool, int first_face, ns_space *space)
{
    const ns_mesh *mesh = space->mesh;
    const ptrdiff_t uses = (ptrdiff_t)mesh->cell_count * space->element.count;
    NS_NEW(pool, space->original, space->count);
    for (int node = 0; node < space->count; node++)
        space->original[node] = node < mesh->vertex_count ? ns_original_vertex(mesh, node) : node;
    find_edge_originals(space);
    for (int f = 0; mesh->dim == 3 && space->element.degree == 3 && f < mesh->facet_count; f++)
        if (ns_facet_partner(mesh, f) > f)
            space->original[first_face + mesh->side_face[mesh->facet_side[ns_facet_partner(mesh, f)]]] =
                first_face + mesh->side_face[mesh->facet_side[f]];
    NS_NEW(pool, space->node, uses);
    for (ptrdiff_t i = 0; i < uses; i++)
        space->node[i] = space->original[space->own_node[i]];
    return NS_OK;
}

ns_status ns_space_create(ns_pool *pool, const ns_mesh *mesh, int degree, ns_space *space)
{
    const int dim = mesh->dim, per_edge = degree - 1, first_face = mesh->vertex_count + per_edge * mesh->edge_count;
    *space = (ns_space){.mesh = mesh, .element = ns_element_create(dim, degree), .count = ns_space_count(mesh, degree)};
    NS_NEW(pool, space->node, (ptrdiff_t)mesh->cell_count * space->element.count);
    int *node = space->node;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const int *v = ns_cell_vertices(mesh, cell);
        for (int i = 0; i <= dim; i++)
            *node++ = v[i];
        for (int e = 0; e < ns_edges_of(dim); e++)
            for (int along = 0; along < per_edge; along++) {
                /* An edge's nodes are numbered from its lower vertex, so that all of its cells agree. */
                const bool forward = v[ns_edge_vertices[e][0]] < v[ns_edge_vertices[e][1]];
                *node++ = mesh->vertex_count + per_edge * ns_cell_edges(mesh, cell)[e] +
                          (forward ? along : per_edge - 1 - along);
            }
        for (int face = 0; degree == 3 && face < (dim == 2 ? 1 : 4); face++)
            *node++ = first_face + (dim == 2 ? cell : mesh->side_face[4 * cell + face]);
    }
    space->own_node = space->node;
    space->sharing = ns_field_spread(mesh, degree, 1).field[0].sharing;
    return mesh->periodic.partner ? join_periodic_sides(pool, first_face, space) : NS_OK;
}

void ns_space_fill_copies(const ns_space *space, int components, double *field)
{
    for (int i = 0; space->original && i < space->count * components; i++)
        field[i] = field[space->original[i / components] * components + i % components];
}

ns_pair ns_pair_of(ns_space velocity, ns_space pressure)
{
    const ns_spread u = ns_space_spread(&velocity, velocity.mesh->dim), p = ns_space_spread(&pressure, 1);
    return (ns_pair){velocity.mesh, velocity, pressure, u.size, u.size + p.size, u, p, ns_spread_join(u, p)};
}

ns_status ns_pair_create(ns_pool *pool, const ns_mesh *mesh, int degree, ns_pair *pair)
{
    NS_TRY(ns_space_create(pool, mesh, degree, &pair->velocity));
    NS_TRY(ns_space_create(pool, mesh, degree - 1, &pair->pressure));
    *pair = ns_pair_of(pair->velocity, pair->pressure);
    return NS_OK;
}

int ns_space_facet_nodes(const ns_space *space, int facet, int *nodes, int *local)
{
    const int opposite = space->mesh->facet_side[facet] % (space->mesh->dim + 1);
    int count = 0;
    for (int i = 0; i < space->element.count; i++) {
        if (space->element.lattice[i][opposite])
            continue;
        if (local)
            local[count] = i;
        nodes[count++] = ns_space_nodes(space, ns_facet_cell(space->mesh, facet))[i];
    }
    return count;
}

/* For each node, one place in space->own_node that holds it. */
static ns_status find_owners(ns_pool *pool, const ns_space *space, int **owner)
{
    NS_NEW(pool, *owner, space->count);
    for (int i = 0; i < space->mesh->cell_count * space->element.count; i++)
        (*owner)[space->own_node[i]] = i;
    return NS_OK;
}

ns_status ns_space_positions(ns_pool *pool, const ns_space *space, double (**x)[3])
{
    NS_SCOPED ns_pool scratch = {0};
    int *owner = NULL;
    NS_TRY(find_owners(&scratch, space, &owner));
    NS_NEW(pool, *x, space->count);
    memcpy(*x, space->mesh->x, (size_t)space->mesh->vertex_count * sizeof **x);
    for (int node = space->mesh->vertex_count; node < space->count; node++) {
        double lambda[4];
        ns_point point;
        ns_element_node(&space->element, owner[node] % space->element.count, lambda);
        ns_cell_point(space->mesh, owner[node] / space->element.count, lambda, &point);
        memcpy((*x)[node], point.x, sizeof point.x);
    }
    return NS_OK;
}

ns_status ns_space_transfer(ns_pool *pool, const ns_space *from, const ns_space *to, ns_matrix *transfer)
{
    NS_SCOPED ns_pool scratch = {0};
    const double rounding = 1e-12; /* a smaller value of a basis function is a zero */
    ns_basis at_node[NS_MAX_NODES];
    for (int i = 0; i < to->element.count; i++) {
        double lambda[4];
        ns_element_node(&to->element, i, lambda);
        ns_element_reference(&from->element, lambda, &at_node[i]);
        for (int j = 0; j < from->element.count; j++)
            at_node[i].value[j] = fabs(at_node[i].value[j]) < rounding ? 0 : at_node[i].value[j];
    }
    int *owner = NULL;
    NS_TRY(find_owners(&scratch, to, &owner));
    *transfer =
        (ns_matrix){.columns = from->count, .by_row = ns_space_spread(to, 1), .by_column = ns_space_spread(from, 1)};
    for (int node = 0; node < to->count; node++)
        NS_TRY(ns_matrix_append_row(pool, transfer, ns_node_is_copy(to, node) ? 0 : from->element.count,
                                    ns_space_nodes(from, owner[node] / to->element.count),
                                    at_node[owner[node] % to->element.count].value));
    return NS_OK;
}

ns_status ns_pair_transfer(ns_pool *pool, const ns_pair *from, const ns_pair *to, ns_pair_map *map)
{
    map->dim = from->mesh->dim;
    NS_TRY(ns_space_transfer(pool, &from->velocity, &to->velocity, &map->velocity));
    return ns_space_transfer(pool, &from->pressure, &to->pressure, &map->pressure);
}

void ns_pair_map_apply(const ns_pair_map *map, const double *x, double *y)
{
    ns_matrix_apply(&map->velocity, map->dim, x, y);
    ns_matrix_apply(&map->pressure, 1, x + map->dim * map->velocity.columns, y + map->dim * map->velocity.rows);
}
