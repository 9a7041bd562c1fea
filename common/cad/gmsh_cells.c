/* Cuts the elements of the domain into simplices. */
#include "gmsh_importer.h"

#include "ns/mesh/geometry.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* Adds a cell unless the draft has it: MSH 2 repeats a cell for each group that it is in. A keymap takes only three
 * indices, so a cell's key is its highest vertex and the number of the face opposite. */
static ns_status add_simplex(ns_importer *im, const int *vertices)
{
    ns_draft_cell cell = {0};
    int last = 0, face[3] = {0}, key[2] = {0}, number = 0;
    for (int i = 0; i <= im->draft.dim; i++) {
        cell.vertex[i] = vertices[i];
        last = vertices[i] > vertices[last] ? i : last;
    }
    for (int i = 0; i < im->draft.dim; i++)
        face[i] = vertices[i + (i >= last)];
    NS_TRY(ns_keymap_add(&im->faces, im->draft.dim, face, &key[0]));
    key[0] += INT_MAX / 2; /* apart from the numbers of vertices */
    key[1] = vertices[last];
    NS_TRY(ns_keymap_add(&im->cells, 2, key, &number));
    return number < im->draft.cell_count ? NS_OK : ns_draft_add_cell(&im->draft, &cell);
}

/* From the chord's middle to that of the curve through the edge's nodes, by Lagrange interpolation. */
static void edge_bend(const ns_importer *im, const ns_gmsh_element *e, int edge, const int *ends, double bend[3])
{
    double(*x)[3] = im->draft.x;
    memset(bend, 0, 3 * sizeof *bend);
    for (int i = 1; i < e->order; i++) {
        const double *inner = x[e->vertex[e->corners + edge * (e->order - 1) + i - 1]], along = (double)i / e->order;
        double weight = 1;
        for (int j = 0; j <= e->order; j++)
            weight *= j == i ? 1 : (e->order / 2.0 - j) / (i - j);
        for (int k = 0; k < im->draft.dim; k++)
            bend[k] += weight * (inner[k] - (1 - along) * x[ends[0]][k] - along * x[ends[1]][k]);
    }
}

/* The quality of a quadrilateral's cut along the diagonal from corner `first`: the smaller triangle's area over the
 * squared diagonal, up to a factor. It is -1 if the diagonal lies outside. */
static double worse_half(const ns_importer *im, const int *v, int first)
{
    const int a[] = {v[first], v[first + 1], v[first + 2]}, b[] = {v[first + 2], v[(first + 3) % 4], v[first]};
    const double left = ns_simplex_determinant(2, im->draft.x, a), right = ns_simplex_determinant(2, im->draft.x, b);
    return left * right > 0
               ? fmin(fabs(left), fabs(right)) / ns_distance2(im->draft.x[v[first]], im->draft.x[v[first + 2]])
               : -1;
}

/* Bends the edge between two corners as the polyhedron's own map does. */
static ns_status bend_like_polyhedron(ns_importer *im, const ns_gmsh_element *e, int a, int b)
{
    const double *weight = e->bend + (a * e->corners + b) * e->nodes;
    double(*x)[3] = im->draft.x, bend[3] = {0};
    for (int i = 0; i < e->nodes; i++)
        for (int k = 0; k < 3; k++)
            bend[k] += weight[i] * (x[e->vertex[i]][k] - x[e->vertex[a]][k]);
    return ns_draft_set_bend(&im->draft, e->vertex[a], e->vertex[b], bend);
}

static ns_status add_polyhedron(ns_importer *im, const ns_gmsh_element *e)
{
    int vertex[NS_MOST_CORNERS + 1] = {0};
    ns_cone cone;
    memcpy(vertex, e->vertex, (size_t)e->corners * sizeof *vertex);
    ns_split_polyhedron(&im->draft, e->corners, vertex, &cone);
    if (cone.corner[0][0] == e->corners) { /* it is cut from its centre, which a repeated cell must find again */
        const int inner_triangle[3] = {vertex[0], vertex[e->corners == 5 ? 2 : 1], vertex[e->corners - 1]};
        int number = 0;
        NS_TRY(ns_keymap_add(&im->centres, 3, inner_triangle, &number));
        vertex[e->corners] = (int)im->node_count + number;
        if (vertex[e->corners] == im->draft.vertex_count)
            NS_TRY(ns_draft_add_vertex(&im->draft, cone.centre, &vertex[e->corners]));
    }
    for (int i = 0; i < cone.count; i++) {
        const int *c = cone.corner[i];
        for (int edge = 0; e->bend && edge < ns_edges_of(3); edge++)
            if (c[ns_edge_vertices[edge][0]] < e->corners && c[ns_edge_vertices[edge][1]] < e->corners)
                NS_TRY(bend_like_polyhedron(im, e, c[ns_edge_vertices[edge][0]], c[ns_edge_vertices[edge][1]]));
        NS_TRY(add_simplex(im, (const int[]){vertex[c[0]], vertex[c[1]], vertex[c[2]], vertex[c[3]]}));
    }
    return NS_OK;
}

/* Adds a simplex as it is, a quadrilateral as two triangles, and a polyhedron as tetrahedra. */
static ns_status add_element(ns_importer *im, const ns_gmsh_element *e, void *unused)
{
    static const int tetrahedron[6][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};
    const int dim = im->draft.dim, *v = e->vertex;
    (void)unused;
    if (dim == 3 && (e->corners == 5 || e->corners == 6 || e->corners == NS_MOST_CORNERS))
        return add_polyhedron(im, e);
    if (e->corners != 4 && e->corners != dim + 1)
        return ns_fail("it has general polygons or polyhedra; mesh it with triangles or tetrahedra");
    double sum[3] = {0}; /* the bend of a quadrilateral's diagonal: half of its four edges' together */
    for (int edge = 0; e->order > 1 && edge < (dim == 3 ? 6 : e->corners); edge++) {
        const int ends[] = {v[dim == 3 ? tetrahedron[edge][0] : edge],
                            v[dim == 3 ? tetrahedron[edge][1] : (edge + 1) % e->corners]};
        double bend[3];
        edge_bend(im, e, edge, ends, bend);
        NS_TRY(ns_draft_set_bend(&im->draft, ends[0], ends[1], bend));
        for (int k = 0; k < 3; k++)
            sum[k] += bend[k] / 2;
    }
    if (e->corners == dim + 1)
        return add_simplex(im, v);
    const double tie = 1e-9; /* so that rounding does not choose between a rectangle's diagonals */
    const int first = worse_half(im, v, 1) > (1 + tie) * worse_half(im, v, 0);
    NS_TRY(ns_draft_set_bend(&im->draft, v[first], v[first + 2], sum));
    NS_TRY(add_simplex(im, (const int[]){v[first], v[first + 1], v[first + 2], 0}));
    return add_simplex(im, (const int[]){v[first + 2], v[(first + 3) % 4], v[first], 0});
}

/* Sets chosen[group] for each that mesh.domain lists, by name or by number. */
static ns_status choose_domain(ns_pool *pool, const ns_model *model, const ns_entry *domain, int count,
                               const ns_group *groups, bool *chosen)
{
    ns_words wanted = {0}, known = {0};
    NS_TRY(ns_split(pool, domain->value, ',', &wanted));
    for (int i = 0; i < wanted.count; i++) {
        bool found = false;
        known.count = 0;
        for (int g = 0; g < count; g++) {
            const char *number = NULL;
            NS_TRY(ns_format(pool, &number, "%d", groups[g].tag));
            NS_TRY(ns_words_add(pool, &known, groups[g].name[0] ? groups[g].name : number));
            if (!strcasecmp(wanted.word[i], known.word[g]) || !strcmp(wanted.word[i], number))
                found = chosen[g] = true;
        }
        const char *all = NULL;
        NS_TRY(ns_join(pool, &known, ", ", &all));
        if (!found)
            return ns_fail("%s: no group of cells named \"%s\" in %s; it has: %s", domain->place, wanted.word[i],
                           model->name, count ? all : "none");
    }
    return NS_OK;
}

/* Gmsh only warns of a surface or a volume that it has left empty. */
static ns_status read_entity(ns_importer *im, int entity)
{
    bool meshed = false;
    NS_TRY(ns_gmsh_is_meshed(im->model->dim, entity, &meshed));
    if (meshed || !im->model->has_geometry)
        return ns_visit_elements(im, im->model->dim, entity, add_element, NULL);
    if (im->model->dim == 2)
        return ns_fail(
            "Gmsh made no elements in surface %d; check that its Curve Loop is closed and does not cross itself",
            entity);
    return ns_fail("Gmsh made no elements in volume %d; %s", entity, NS_EMPTY_VOLUME_ADVICE);
}

/* As in Gmsh, cells outside every group count only if there are no groups. */
ns_status ns_read_cells(ns_importer *im, const ns_entry *domain)
{
    const int dim = im->model->dim;
    int count = 0;
    ns_group *groups = NULL;
    bool *chosen;
    NS_TRY(ns_model_groups(im->pool, im->model, dim, &count, &groups));
    NS_NEW(im->pool, chosen, count + 1);
    if (domain)
        NS_TRY(choose_domain(im->pool, im->model, domain, count, groups, chosen));
    if (!count) {
        count = 1;
        NS_NEW(im->pool, groups, count);
        NS_TRY(ns_gmsh_entities(im->pool, dim, &groups->root_count, &groups->root));
    }
    for (int g = 0; g < count; g++)
        for (int i = 0; (!domain || chosen[g]) && i < groups[g].root_count; i++)
            NS_TRY(ns_at(read_entity(im, groups[g].root[i]), im->model->name));
    return im->draft.cell_count ? NS_OK
                                : ns_fail("%s: its groups of cells are empty; check what they list", im->model->name);
}
