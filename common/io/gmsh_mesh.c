#include "gmsh_model.h"

#include "ns/draft.h"
#include "ns/geometry.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct node {
    size_t tag;
    int vertex;
} node;

typedef struct importer {
    const ns_model *model;
    ns_pool *pool;
    ns_draft draft;
    size_t node_count;
    node *nodes;            /* [node_count] by ascending tag */
    ns_keymap faces, cells; /* the cells met so far: a face's number and the fourth vertex */
    ns_keymap centres;      /* of the polyhedra that have one, by three of their corners; these follow the nodes */
    ns_keymap sides;        /* of the finished mesh, in the draft's vertices */
    int *side_facet;        /* [sides.count] or -1 inside the domain */
} importer;

/* An element of Gmsh's: its corners, then the nodes along each edge. */
typedef struct element {
    int corners, order, *vertex;
    const double *bend; /* of a polyhedron of higher order: [corner][corner][node] each node's weight in that bend */
    int nodes;
} element;

typedef ns_status (*visitor)(importer *im, const element *e, void *context);

static int by_tag(const void *a, const void *b)
{
    return (((const node *)a)->tag > ((const node *)b)->tag) - (((const node *)a)->tag < ((const node *)b)->tag);
}

static ns_status read_nodes(importer *im)
{
    NS_SCOPED ns_pool scratch = {0};
    size_t *tags = NULL, count = 0, coordinates = 0, unused = 0;
    double *x = NULL, *parameters = NULL;
    NS_GMSH(gmshModelMeshGetNodes, &tags, &count, &x, &coordinates, &parameters, &unused, -1, -1, 0, 0);
    gmshFree(parameters);
    NS_TRY(ns_gmsh_own(&scratch, tags));
    NS_TRY(ns_gmsh_own(&scratch, x));
    if (count > (size_t)4 * NS_MAX_CELLS)
        return ns_fail("it has %zu nodes, beyond the limit of %d cells; use a coarser mesh", count, NS_MAX_CELLS);
    NS_NEW(im->pool, im->nodes, (ptrdiff_t)count);
    for (size_t i = 0; i < count; i++) {
        const double s = im->model->scale, scaled[3] = {s * x[3 * i], s * x[3 * i + 1], s * x[3 * i + 2]};
        if (!isfinite(ns_dot3(scaled, scaled)))
            return ns_fail("node %zu has a coordinate that is not finite", tags[i]);
        im->nodes[i].tag = tags[i];
        NS_TRY(ns_draft_add_vertex(&im->draft, scaled, &im->nodes[i].vertex));
    }
    im->node_count = count;
    qsort(im->nodes, count, sizeof *im->nodes, by_tag);
    return NS_OK;
}

/* basis[corners * corners * nodes] of an element type, half way between each two corners. */
static ns_status evaluate_basis(ns_pool *pool, int type, const double *reference, int corners, int nodes,
                                double **basis)
{
    double middle[NS_MOST_CORNERS * NS_MOST_CORNERS * 3];
    const int count = 3 * corners * corners;
    for (int i = 0; i < count; i++)
        middle[i] = (reference[i / 3 / corners * 3 + i % 3] + reference[i / 3 % corners * 3 + i % 3]) / 2;
    int components = 0, orientations = 0;
    size_t length = 0;
    NS_GMSH(gmshModelMeshGetBasisFunctions, type, middle, (size_t)count, "Lagrange", &components, basis, &length,
            &orientations, NULL, 0);
    NS_TRY(ns_gmsh_own(pool, *basis));
    return length == (size_t)count / 3 * (size_t)nodes
               ? NS_OK
               : ns_fail("Gmsh cannot evaluate its elements of type %d; save the mesh in first or second order", type);
}

/* A bend is what the higher order adds to the first, so a cell with straight edges gets straight tetrahedra. */
static ns_status tabulate_bends(ns_pool *pool, int type, const double *reference, element *e)
{
    enum { HEXAHEDRON = 5, PRISM = 6, PYRAMID = 7 }; /* Gmsh's types of first order */
    const int straight_type = e->corners == 5 ? PYRAMID : e->corners == 6 ? PRISM : HEXAHEDRON;
    double *curved = NULL, *straight = NULL;
    NS_TRY(evaluate_basis(pool, type, reference, e->corners, e->nodes, &curved));
    NS_TRY(evaluate_basis(pool, straight_type, reference, e->corners, e->corners, &straight));
    for (int i = 0; i < e->corners * e->corners * e->corners; i++)
        curved[i / e->corners * e->nodes + i % e->corners] -= straight[i];
    e->bend = curved;
    return NS_OK;
}

static ns_status visit_type(importer *im, int type, int entity, visitor visit, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    element e = {0};
    char *name = NULL;
    double *reference = NULL;
    size_t *tags = NULL, *nodes = NULL, count = 0, unused = 0;
    int dim = 0, per_element = 0;
    NS_GMSH(gmshModelMeshGetElementProperties, type, &name, &dim, &e.order, &per_element, &reference, &unused,
            &e.corners);
    gmshFree(name);
    NS_TRY(ns_gmsh_own(&scratch, reference));
    e.nodes = per_element;
    if (dim == 3 && e.corners > 4 && e.order > 1)
        NS_TRY(tabulate_bends(&scratch, type, reference, &e));
    NS_GMSH(gmshModelMeshGetElementsByType, type, &tags, &count, &nodes, &unused, entity, 0, 1);
    gmshFree(tags);
    NS_TRY(ns_gmsh_own(&scratch, nodes));
    NS_NEW(&scratch, e.vertex, NS_MAX(per_element, 4));
    for (size_t i = 0; i < count; i++) {
        for (int j = 0; j < per_element; j++) {
            const node key = {.tag = nodes[i * (size_t)per_element + (size_t)j]};
            const node *found = bsearch(&key, im->nodes, im->node_count, sizeof key, by_tag);
            if (!found)
                return ns_fail("an element has node %zu, which the file does not define", key.tag);
            e.vertex[j] = found->vertex;
        }
        NS_TRY(visit(im, &e, context));
    }
    return NS_OK;
}

static ns_status visit_entity(importer *im, int dim, int entity, visitor visit, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    int *types = NULL;
    size_t count = 0;
    NS_GMSH(gmshModelMeshGetElementTypes, &types, &count, dim, entity);
    NS_TRY(ns_gmsh_own(&scratch, types));
    for (size_t i = 0; i < count; i++)
        NS_TRY(visit_type(im, types[i], entity, visit, context));
    return NS_OK;
}

/* MSH 2 repeats a cell for each group that it is in. */
static ns_status add_simplex(importer *im, const int *vertices)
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

/* From the chord's middle to that of the curve through the edge's nodes. */
static void edge_bend(const importer *im, const element *e, int edge, const int *ends, double bend[3])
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

static double worse_half(const importer *im, const int *v, int first)
{
    const int a[] = {v[first], v[first + 1], v[first + 2]}, b[] = {v[first + 2], v[(first + 3) % 4], v[first]};
    const double left = ns_simplex_determinant(2, im->draft.x, a), right = ns_simplex_determinant(2, im->draft.x, b);
    return left * right > 0
               ? fmin(fabs(left), fabs(right)) / ns_distance2(im->draft.x[v[first]], im->draft.x[v[first + 2]])
               : -1;
}

static ns_status bend_like_polyhedron(importer *im, const element *e, int a, int b)
{
    const double *weight = e->bend + (a * e->corners + b) * e->nodes;
    double(*x)[3] = im->draft.x, bend[3] = {0};
    for (int i = 0; i < e->nodes; i++)
        for (int k = 0; k < 3; k++)
            bend[k] += weight[i] * (x[e->vertex[i]][k] - x[e->vertex[a]][k]);
    return ns_draft_set_bend(&im->draft, e->vertex[a], e->vertex[b], bend);
}

static ns_status add_polyhedron(importer *im, const element *e)
{
    int vertex[NS_MOST_CORNERS + 1] = {0};
    ns_cone cone;
    memcpy(vertex, e->vertex, (size_t)e->corners * sizeof *vertex);
    ns_split_polyhedron(&im->draft, e->corners, vertex, &cone);
    if (cone.corner[0][0] == e->corners) {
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

static ns_status add_element(importer *im, const element *e, void *unused)
{
    static const int tetrahedron[6][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};
    const int dim = im->draft.dim, *v = e->vertex;
    (void)unused;
    if (dim == 3 && (e->corners == 5 || e->corners == 6 || e->corners == NS_MOST_CORNERS))
        return add_polyhedron(im, e);
    if (e->corners != 4 && e->corners != dim + 1)
        return ns_fail("it has general polygons or polyhedra; mesh it with triangles or tetrahedra");
    double sum[3] = {0};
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
    const int first = worse_half(im, v, 1) > (1 + 1e-9) * worse_half(im, v, 0);
    NS_TRY(ns_draft_set_bend(&im->draft, v[first], v[first + 2], sum));
    NS_TRY(add_simplex(im, (const int[]){v[first], v[first + 1], v[first + 2], 0}));
    return add_simplex(im, (const int[]){v[first + 2], v[(first + 3) % 4], v[first], 0});
}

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
static ns_status read_entity(importer *im, int entity)
{
    bool meshed = false;
    NS_TRY(ns_gmsh_is_meshed(im->model->dim, entity, &meshed));
    if (meshed || !im->model->has_geometry)
        return visit_entity(im, im->model->dim, entity, add_element, NULL);
    if (im->model->dim == 2)
        return ns_fail(
            "Gmsh made no elements in surface %d; check that its Curve Loop is closed and does not cross itself",
            entity);
    return ns_fail("Gmsh made no elements in volume %d; %s", entity, NS_EMPTY_VOLUME_ADVICE);
}

/* As in Gmsh, cells outside every group count only if there are no groups. */
static ns_status read_cells(importer *im, const ns_entry *domain)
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
        NS_NEW(im->pool, groups, ++count);
        NS_TRY(ns_gmsh_entities(im->pool, dim, &groups->root_count, &groups->root));
    }
    for (int g = 0; g < count; g++)
        for (int i = 0; (!domain || chosen[g]) && i < groups[g].root_count; i++)
            NS_TRY(ns_at(read_entity(im, groups[g].root[i]), im->model->name));
    return im->draft.cell_count ? NS_OK
                                : ns_fail("%s: its groups of cells are empty; check what they list", im->model->name);
}

static ns_status flatten(ns_mesh *mesh)
{
    double extent = 0, depth = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        extent = fmax(extent, sqrt(ns_distance2(mesh->x[v], mesh->x[0])));
        depth = fmax(depth, fabs(mesh->x[v][2] - mesh->x[0][2]));
        mesh->x[v][2] = mesh->x[0][2];
    }
    return depth <= 1e-6 * extent
               ? NS_OK
               : ns_fail("its surface is not in a plane of constant z; turn it into one, or add a Volume for 3D");
}

static ns_status index_sides(importer *im, const ns_mesh *mesh, const int *origin)
{
    NS_NEW(im->pool, im->side_facet, mesh->face_count);
    for (int side = 0, facet = 0; side < mesh->cell_count * (mesh->dim + 1); side++) {
        int v[3] = {0}, number = 0;
        ns_side_vertices(mesh, side, v);
        NS_TRY(ns_keymap_add(&im->sides, mesh->dim, (const int[]){origin[v[0]], origin[v[1]], origin[v[2]]}, &number));
        im->side_facet[number] = mesh->neighbour[side] < 0 ? facet++ : -1;
    }
    return NS_OK;
}

/* Marks a facet with `label`, or counts a side that is inside the domain. */
typedef struct marking {
    int *mark; /* [facets] */
    int label, interior;
} marking;

static ns_status mark_facet(importer *im, const element *e, void *context)
{
    marking *m = context;
    const int *v = e->vertex;
    /* A quadrilateral has become two of the four triangles of its corners. */
    for (int i = 0; i < (e->corners == im->draft.dim ? 1 : e->corners); i++) {
        const int number =
            ns_keymap_find(&im->sides, im->draft.dim, (const int[]){v[i], v[(i + 1) % 4], v[(i + 2) % 4]});
        if (number >= 0 && im->side_facet[number] >= 0)
            m->mark[im->side_facet[number]] = m->label;
        else
            m->interior += number >= 0;
    }
    return NS_OK;
}

static ns_status label_facets(ns_pool *pool, importer *im, ns_mesh *mesh)
{
    ns_labels *labels = &mesh->labels;
    *labels = (ns_labels){.source = im->model->name, .root_count = mesh->facet_count};
    for (int f = 0; f < mesh->facet_count; f++)
        mesh->facet_root[f] = f;
    NS_NEW(pool, labels->entity, mesh->facet_count);
    NS_NEW(pool, labels->centre, mesh->facet_count);
    int count = 0, *entities = NULL, *mark;
    NS_TRY(ns_gmsh_entities(im->pool, mesh->dim - 1, &count, &entities));
    for (int i = 0; i < count; i++)
        NS_TRY(visit_entity(im, mesh->dim - 1, entities[i], mark_facet,
                            &(marking){.mark = labels->entity, .label = entities[i]}));
    NS_NEW(im->pool, mark, mesh->facet_count);
    NS_TRY(ns_model_groups(pool, im->model, mesh->dim - 1, &labels->group_count, &labels->group));
    for (int g = 0; g < labels->group_count; g++) {
        ns_group *group = &labels->group[g];
        marking m = {.mark = mark, .label = g + 1};
        for (int i = 0; i < group->root_count; i++)
            NS_TRY(visit_entity(im, mesh->dim - 1, group->root[i], mark_facet, &m));
        *group = (ns_group){.name = group->name, .tag = group->tag, .interior = m.interior};
        for (int f = 0; f < mesh->facet_count; f++)
            if (mark[f] == m.label) {
                NS_GROW(pool, group->root, group->root_count + 1);
                group->root[group->root_count++] = f;
            }
    }
    return ns_add_face_groups(pool, mesh);
}

ns_status ns_model_mesh(ns_pool *pool, const ns_model *model, const ns_entry *domain, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0}, growing = {0};
    importer im = {.model = model,
                   .pool = &scratch,
                   .draft = {.dim = model->dim, .bent.pool = &growing},
                   .faces.pool = &scratch,
                   .cells.pool = &scratch,
                   .centres.pool = &scratch,
                   .sides.pool = &scratch};
    int *origin = NULL;
    NS_TRY(ns_at(read_nodes(&im), model->name));
    NS_TRY(read_cells(&im, domain));
    NS_TRY(ns_draft_split_corners(&im.draft));
    NS_TRY(ns_at(ns_draft_finish(pool, &im.draft, mesh, &origin), model->name));
    if (mesh->dim == 2)
        NS_TRY(ns_at(flatten(mesh), model->name));
    NS_TRY(index_sides(&im, mesh, origin));
    return ns_at(label_facets(pool, &im, mesh), model->name);
}
