/* Matches the nodes of two sides of a first mesh by their positions. */
#include "ns/mesh/periodic.h"

#include "vector3.h"

#include "ns/mesh/geometry.h"

#include <stdlib.h>
#include <string.h>

/* Two nodes match within the first share of the translation, which allows for a file with seven digits, and within the
 * second of the shortest edge. */
static const double of_shift = 1e-6, of_edge = 1e-2;

/* Two meshes of one curved side may differ by this share in their extents and their areas. */
static const double same_shape = 0.05;

/* Nodes are sorted along a direction to which no side of a real mesh is normal. */
static const double skew[3] = {0.5773, 0.6931, 0.4316};

typedef struct node {
    double along;
    int index; /* of a vertex, or of the facet whose centre it is */
} node;

typedef struct side {
    int count;
    node *node; /* [count] sorted */
    double low[3], high[3], area, shortest_edge;
} side;

static int ascending(const void *a, const void *b)
{
    return (((const node *)a)->along > ((const node *)b)->along) -
           (((const node *)a)->along < ((const node *)b)->along);
}

static ns_status survey_side(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, side *s)
{
    bool *seen;
    *s = (side){
        .low = {INFINITY, INFINITY, INFINITY}, .high = {-INFINITY, -INFINITY, -INFINITY}, .shortest_edge = INFINITY};
    NS_NEW(pool, seen, mesh->vertex_count);
    NS_NEW(pool, s->node, mesh->vertex_count);
    for (int f = 0; f < mesh->facet_count; f++) {
        if (!chosen[f])
            continue;
        int v[3];
        ns_point centre;
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        s->area += centre.measure;
        for (int i = 0; i < mesh->dim; i++) {
            const double *x = mesh->x[v[i]];
            s->shortest_edge = fmin(s->shortest_edge, ns_distance(x, mesh->x[v[(i + 1) % mesh->dim]]));
            for (int k = 0; k < 3; k++) {
                s->low[k] = fmin(s->low[k], x[k]);
                s->high[k] = fmax(s->high[k], x[k]);
            }
            if (!seen[v[i]])
                s->node[s->count++] = (node){ns_dot3(skew, x), v[i]};
            seen[v[i]] = true;
        }
    }
    qsort(s->node, (size_t)s->count, sizeof *s->node, ascending);
    return NS_OK;
}

static bool have_same_shape(const side *a, const side *b, const double shift[3])
{
    double moved[3];
    ns_copy3(a->high, moved);
    ns_add3(1, shift, moved);
    return ns_distance(moved, b->high) <= same_shape * ns_distance(a->low, a->high) &&
           fabs(a->area - b->area) <= same_shape * a->area && ns_dot3(shift, shift) > 0;
}

/* The two faces of a plate have nodes in the same places, so vertices are matched together with their facets. */
static ns_status sort_centres(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, node **centres, int *count)
{
    NS_NEW(pool, *centres, mesh->facet_count);
    *count = 0;
    for (int f = 0; f < mesh->facet_count; f++) {
        int v[3];
        double along = 0;
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        for (int i = 0; i < mesh->dim; i++)
            along += ns_dot3(skew, mesh->x[v[i]]) / mesh->dim;
        if (chosen[f])
            (*centres)[(*count)++] = (node){along, f};
    }
    qsort(*centres, (size_t)*count, sizeof **centres, ascending);
    return NS_OK;
}

static bool is_image(const ns_mesh *mesh, int a, int b, const double shift[3], double tolerance)
{
    double moved[3];
    ns_copy3(mesh->x[a], moved);
    ns_add3(1, shift, moved);
    return ns_distance(moved, mesh->x[b]) <= tolerance;
}

/* If facet b is the image of facet a, this notes the images of a's vertices. */
static bool match_facet(const ns_mesh *mesh, int a, int b, double tolerance, ns_comparison *result)
{
    int from[3], to[3], image[3] = {-1, -1, -1};
    ns_side_vertices(mesh, mesh->facet_side[a], from);
    ns_side_vertices(mesh, mesh->facet_side[b], to);
    for (int i = 0; i < mesh->dim; i++) {
        for (int j = 0; j < mesh->dim; j++)
            image[i] = is_image(mesh, from[i], to[j], result->shift, tolerance) ? to[j] : image[i];
        if (image[i] < 0)
            return false;
    }
    for (int i = 0; i < mesh->dim; i++)
        result->image[from[i]] = image[i];
    return true;
}

static ns_status match_facets(const ns_mesh *mesh, const bool *const chosen[2], double tolerance, ns_comparison *result,
                              bool *all)
{
    NS_SCOPED ns_pool scratch = {0};
    node *centres[2] = {NULL, NULL};
    int count[2] = {0};
    for (int i = 0; i < 2; i++)
        NS_TRY(sort_centres(&scratch, mesh, chosen[i], &centres[i], &count[i]));
    *all = count[0] == count[1];
    for (int i = 0, first = 0; *all && i < count[0]; i++) {
        const double along = centres[0][i].along + ns_dot3(skew, result->shift);
        while (first < count[1] && centres[1][first].along < along - tolerance)
            first++;
        *all = false;
        for (int j = first; !*all && j < count[1] && centres[1][j].along <= along + tolerance; j++)
            *all = match_facet(mesh, centres[0][i].index, centres[1][j].index, tolerance, result);
    }
    return NS_OK;
}

/* A vertex of side a that has no image on side b, or -1. */
static int find_single_vertex(const ns_mesh *mesh, const side *a, const side *b, const double shift[3],
                              double tolerance)
{
    for (int i = 0, first = 0; i < a->count; i++) {
        const double along = a->node[i].along + ns_dot3(skew, shift);
        bool found = false;
        while (first < b->count && b->node[first].along < along - tolerance)
            first++;
        for (int j = first; !found && j < b->count && b->node[j].along <= along + tolerance; j++)
            found = is_image(mesh, a->node[i].index, b->node[j].index, shift, tolerance);
        if (!found)
            return a->node[i].index;
    }
    return -1;
}

ns_status ns_compare_sides(ns_pool *pool, const ns_mesh *mesh, const bool *const chosen[2], ns_comparison *result)
{
    NS_SCOPED ns_pool scratch = {0};
    side s[2];
    *result = (ns_comparison){.mismatch = NS_SHAPES_DIFFER};
    for (int i = 0; i < 2; i++)
        NS_TRY(survey_side(&scratch, mesh, chosen[i], &s[i]));
    ns_subtract3(s[1].low, s[0].low, result->shift);
    if (!s[0].count || !s[1].count || !have_same_shape(&s[0], &s[1], result->shift))
        return NS_OK;
    const double tolerance = fmin(of_shift * sqrt(ns_dot3(result->shift, result->shift)), of_edge * s[0].shortest_edge);
    bool all = false;
    NS_NEW(pool, result->image, mesh->vertex_count);
    memset(result->image, -1, (size_t)mesh->vertex_count * sizeof *result->image);
    NS_TRY(match_facets(mesh, chosen, tolerance, result, &all));
    const double back[3] = {-result->shift[0], -result->shift[1], -result->shift[2]};
    int single = all ? -1 : find_single_vertex(mesh, &s[0], &s[1], result->shift, tolerance);
    single = all || single >= 0 ? single : find_single_vertex(mesh, &s[1], &s[0], back, tolerance);
    result->mismatch = all ? NS_SIDES_MATCH : single >= 0 ? NS_NODES_DIFFER : NS_FACETS_DIFFER;
    if (single >= 0)
        ns_copy3(mesh->x[single], result->place);
    return NS_OK;
}

ns_status ns_pair_sides(ns_pool *pool, ns_mesh *mesh, int pair, const bool *const chosen[2],
                        const ns_comparison *comparison)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_periodicity *p = &mesh->periodic;
    int *source;
    if (!p->root_way) {
        NS_NEW(pool, p->root_way, mesh->facet_count);
        NS_NEW(pool, p->image, mesh->facet_count * mesh->dim);
        memset(p->root_way, -1, (size_t)mesh->facet_count * sizeof *p->root_way);
        memset(p->image, -1, (size_t)mesh->facet_count * (size_t)mesh->dim * sizeof *p->image);
    }
    NS_NEW(&scratch, source, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++) {
        const int image = comparison->image[v];
        if (image < 0)
            continue;
        source[image] = v;
        ns_copy3(mesh->x[v], mesh->x[image]); /* so that the two sides are the same to rounding */
        ns_add3(1, comparison->shift, mesh->x[image]);
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        if (!chosen[0][f] && !chosen[1][f])
            continue;
        if (p->root_way[f] >= 0 || (chosen[0][f] && chosen[1][f]))
            return ns_fail("the facet at %s is on two periodic sides; give each side to one section only",
                           ns_place_text(mesh->dim, mesh->labels.centre[f]).text);
        int v[3];
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        p->root_way[f] = 2 * pair + chosen[1][f];
        for (int i = 0; i < mesh->dim; i++)
            p->image[f * mesh->dim + i] = chosen[0][f] ? comparison->image[v[i]] : source[v[i]];
    }
    return NS_OK;
}
