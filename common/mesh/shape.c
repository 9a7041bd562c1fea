#include "ns/shape.h"

#include "nodes.h"
#include "vector3.h"

#include <string.h>

ns_status ns_shape_create(ns_pool *pool, int roots, ns_shape *shape)
{
    *shape = (ns_shape){.creases.pool = pool};
    NS_NEW(pool, shape->root, roots);
    return NS_OK;
}

ns_status ns_shape_add_chart(ns_shape *shape, const ns_chart *chart, int *number)
{
    NS_GROW(shape->creases.pool, shape->chart, shape->chart_count + 1);
    shape->chart[shape->chart_count] = *chart;
    *number = ++shape->chart_count;
    return ns_chart_prepare(shape->creases.pool, &shape->chart[*number - 1]);
}

ns_status ns_shape_add_crease(ns_shape *shape, const int roots[2], const ns_anchor *anchor)
{
    int number = 0;
    NS_TRY(ns_keymap_add(&shape->creases, 2, roots, &number));
    NS_GROW(shape->creases.pool, shape->crease, shape->creases.count);
    shape->crease[number] = *anchor;
    return NS_OK;
}

/* The length of a curve up to the parameter s, roughly. */
static double length_to(const ns_chart *curve, double s)
{
    double length = 0;
    for (int i = 0; i < curve->node_count - 1; i++)
        length += fmax(fmin(s * curve->degree - i, 1), 0) * ns_distance(curve->node[i], curve->node[i + 1]);
    return length;
}

double ns_locate_segment(const ns_chart *curve, const double a[3], const double b[3], double s[2])
{
    const double same_point = 1e-4; /* of the segment's length */
    const double *end[2] = {a, b}, last = curve->pieces[0], size = ns_distance(a, b);
    double farthest = 0;
    for (int i = 0; i < 2; i++)
        farthest = fmax(farthest, ns_chart_search(curve, end[i], 0, last, &s[i]));
    /* The seam of a closed curve has two parameters, and a segment goes the shorter way round. */
    for (int i = 0; i < 2; i++)
        if (fmax(ns_distance(end[i], curve->node[0]), ns_distance(end[i], curve->node[curve->node_count - 1])) <
            same_point * size)
            s[i] = 2 * length_to(curve, s[1 - i]) < length_to(curve, last) ? 0 : last;
    return farthest / size;
}

ns_anchor ns_anchor_join(const ns_anchor *a, const ns_anchor *b)
{
    return (ns_anchor){
        a->chart,
        {fmin(fmin(a->s[0], a->s[1]), fmin(b->s[0], b->s[1])), fmax(fmax(a->s[0], a->s[1]), fmax(b->s[0], b->s[1]))}};
}

typedef struct triangle {
    const double *corner[3];
    double centre[3], size;
} triangle;

/* Moves s to the triangle's centre, and returns the distance at which a descent from there ends for the worst corner.
 */
static double try_start(const ns_chart *surface, const triangle *t, double s[2])
{
    double farthest = 0;
    ns_chart_descend(surface, t->centre, s);
    for (int i = 0; i < 3; i++)
        farthest = fmax(farthest, ns_chart_descend(surface, t->corner[i], (double[]){s[0], s[1]}));
    return farthest / t->size;
}

typedef struct start {
    double square, s[2];
} start;

/* Of the nodes inside a piece; those on its border may be on a seam or a pole. */
static start nearest_node(const ns_chart *surface, int column, int row, const double x[3])
{
    const int degree = surface->degree, width = ns_chart_nodes_along(surface, 0);
    start best = {INFINITY, {column + 0.5, row + 0.5}};
    for (int j = 1; j < degree; j++)
        for (int i = 1; i < degree; i++) {
            const double square = ns_distance2(x, surface->node[(row * degree + j) * width + column * degree + i]);
            if (square < best.square)
                best = (start){square, {column + surface->abscissa[i], row + surface->abscissa[j]}};
        }
    return best;
}

static double anchor_on_surface(const ns_chart *surface, const triangle *t, double s[2])
{
    enum { STARTS = 12 };
    const double found =
        1e-3; /* of the triangle's size; a CAD file's own edges may be off their faces by nearly that */
    double least = try_start(surface, t, s);
    if (least < found)
        return least;
    start starts[STARTS + 1]; /* from the nearest pieces, in ascending order */
    int count = 0;
    for (int piece = 0; piece < surface->pieces[0] * surface->pieces[1]; piece++) {
        const start own = nearest_node(surface, piece % surface->pieces[0], piece / surface->pieces[0], t->centre);
        int place = count;
        for (; place > 0 && starts[place - 1].square > own.square; place--)
            starts[place] = starts[place - 1];
        starts[place] = own;
        count = NS_MIN(count + 1, STARTS);
    }
    for (int i = 0; i < count && !(least < found); i++) {
        const double distance = try_start(surface, t, starts[i].s);
        if (distance < least) {
            least = distance;
            memcpy(s, starts[i].s, sizeof starts[i].s);
        }
    }
    return least;
}

/* The side that the triangles face is put to the vote of the corners, which lie on them. */
static double anchor_on_triangles(const ns_chart *chart, const triangle *t, const double outward[3], double *side)
{
    double farthest = 0, vote = 0;
    for (int i = 0; i < 3; i++) {
        double nearest[3], normal[3];
        farthest = fmax(farthest, ns_triangles_nearest(chart, t->corner[i], (const double[3]){0}, nearest, normal));
        vote += ns_dot3(normal, outward);
    }
    *side = copysign(1, vote);
    return farthest / t->size;
}

double ns_anchor_facet(const ns_shape *shape, const ns_mesh *mesh, int facet, ns_anchor *anchor)
{
    const ns_chart *chart = ns_anchor_chart(shape, anchor);
    int v[3] = {0};
    ns_side_vertices(mesh, mesh->facet_side[facet], v);
    if (mesh->dim == 2)
        return ns_locate_segment(chart, mesh->x[v[0]], mesh->x[v[1]], anchor->s);
    ns_point centre;
    ns_side_centre(mesh, mesh->facet_side[facet], &centre);
    triangle t = {.corner = {mesh->x[v[0]], mesh->x[v[1]], mesh->x[v[2]]}, .size = sqrt(centre.measure)};
    ns_copy3(centre.x, t.centre);
    return chart->kind == NS_CHART_SURFACE ? anchor_on_surface(chart, &t, anchor->s)
                                           : anchor_on_triangles(chart, &t, centre.normal, &anchor->s[0]);
}

ns_foot ns_shape_project(const ns_shape *shape, const ns_anchor *anchor, const double x[3], const double normal[3],
                         const double *axis)
{
    const ns_chart *chart = ns_anchor_chart(shape, anchor);
    ns_foot foot = {.s = {anchor->s[0], chart->kind == NS_CHART_SURFACE ? anchor->s[1] : 0}};
    double tangent[2][3] = {{0}};
    if (chart->kind == NS_CHART_TRIANGLES) {
        double side[3] = {0};
        ns_add3(anchor->s[0], normal, side);
        ns_triangles_nearest(chart, x, side, foot.x, tangent[0]);
        return foot;
    }
    if (chart->kind == NS_CHART_CURVE) {
        /* A vertex that has moved to a corner takes its segments beyond their anchors. */
        const double low = fmin(anchor->s[0], anchor->s[1]), high = fmax(anchor->s[0], anchor->s[1]);
        const double margin = fmax((high - low) / 2, 1);
        ns_chart_search(chart, x, low - margin, high + margin, &foot.s[0]);
    } else {
        ns_chart_descend(chart, x, foot.s);
    }
    if (axis)
        ns_chart_intersect(chart, x, axis, foot.s);
    ns_chart_point(chart, foot.s, foot.x, tangent);
    return foot;
}

ns_status ns_facets_at_edges(ns_pool *pool, const ns_mesh *mesh, int (**facets)[2])
{
    NS_NEW(pool, *facets, mesh->edge_count);
    memset(*facets, -1, (size_t)mesh->edge_count * sizeof **facets);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        int nodes[NS_FACET_NODES];
        for (int i = ns_facet_nodes(mesh, facet, nodes) - 1; i >= mesh->dim; i--) {
            int *pair = (*facets)[nodes[i] - mesh->vertex_count];
            pair[pair[0] >= 0] = facet;
        }
    }
    return NS_OK;
}
