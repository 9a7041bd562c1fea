/* Anchors facets on their charts, and projects points from there. */
#include "ns/mesh/shape.h"

#include "nodes.h"
#include "vector3.h"

#include "ns/mesh/geometry.h"

#include <float.h>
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

/* Goes from the mean of the parameters in s to the triangle's centre, and from there to each corner. Returns the
 * distance at which that ends for the worst. */
static double walk_to_corners(const ns_chart *surface, const triangle *t, double s[3][2])
{
    double centre[2] = {(s[0][0] + s[1][0] + s[2][0]) / 3, (s[0][1] + s[1][1] + s[2][1]) / 3}, farthest = 0;
    ns_chart_descend(surface, t->centre, centre);
    for (int i = 0; i < 3; i++) {
        memcpy(s[i], centre, sizeof centre);
        farthest = fmax(farthest, ns_chart_descend(surface, t->corner[i], s[i]));
    }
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

/* The search for a point on a surface descends from this many of the nearest pieces. */
enum { STARTS = 12 };

/* A corner counts as on a surface within this share of its triangle's size. A CAD file's own edges may be off its faces
 * by nearly that. */
static const double on_surface = 1e-3;

typedef struct places {
    int count;
    double distance, s[STARTS][2];
} places;

/* All parameters of a point: it has two on a seam, and any number at a pole. */
static places find_places(const ns_chart *surface, const double x[3], double size)
{
    start starts[STARTS + 1]; /* in the nearest pieces, in ascending order */
    int count = 0;
    for (int piece = 0; piece < surface->pieces[0] * surface->pieces[1]; piece++) {
        const start own = nearest_node(surface, piece % surface->pieces[0], piece / surface->pieces[0], x);
        int place = count;
        for (; place > 0 && starts[place - 1].square > own.square; place--)
            starts[place] = starts[place - 1];
        starts[place] = own;
        count = NS_MIN(count + 1, STARTS);
    }
    double distance[STARTS];
    places found = {.distance = INFINITY};
    for (int i = 0; i < count; i++) {
        distance[i] = ns_chart_descend(surface, x, starts[i].s) / size;
        found.distance = fmin(found.distance, distance[i]);
    }
    for (int i = 0; i < count; i++)
        if (distance[i] <= found.distance + on_surface)
            memcpy(found.s[found.count++], starts[i].s, sizeof starts[i].s);
    return found;
}

/* A walk from a neighbour's place fails across a seam, and round the edge of a thin body. Then the corners are found
 * one by one, and take the parameters whose mean is nearest to the triangle's centre. */
static double anchor_on_surface(const ns_chart *surface, const triangle *t, double s[3][2])
{
    const double walked = walk_to_corners(surface, t, s);
    if (walked < on_surface)
        return walked;
    places at[3];
    for (int i = 0; i < 3; i++)
        at[i] = find_places(surface, t->corner[i], t->size);
    double least = INFINITY;
    /* Every combination of one place for each corner. */
    for (int choice = 0; choice < at[0].count * at[1].count * at[2].count; choice++) {
        const double *own[3] = {at[0].s[choice % at[0].count], at[1].s[choice / at[0].count % at[1].count],
                                at[2].s[choice / at[0].count / at[1].count]};
        const double mean[2] = {(own[0][0] + own[1][0] + own[2][0]) / 3, (own[0][1] + own[1][1] + own[2][1]) / 3};
        double x[3], tangent[2][3];
        ns_chart_point(surface, mean, x, tangent);
        if (ns_distance2(x, t->centre) < least) {
            least = ns_distance2(x, t->centre);
            for (int i = 0; i < 3; i++)
                memcpy(s[i], own[i], sizeof s[i]);
        }
    }
    return fmax(fmax(at[0].distance, at[1].distance), at[2].distance);
}

/* Sets `side` to 1 if the nearest triangles face out of the fluid, and to -1 if into it. Returns the distance of the
 * farthest corner, over the facet's size. */
static double anchor_on_triangles(const ns_chart *chart, const triangle *t, const double outward[3], double *side)
{
    const double inward[3] = {-outward[0], -outward[1], -outward[2]}, any_side[3] = {0};
    double nearest[3], normal[3], farthest = 0;
    *side = ns_triangles_nearest(chart, t->centre, outward, nearest, normal) <
                    ns_triangles_nearest(chart, t->centre, inward, nearest, normal)
                ? 1
                : -1;
    for (int i = 0; i < 3; i++)
        farthest = fmax(farthest, ns_triangles_nearest(chart, t->corner[i], any_side, nearest, normal));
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
    return chart->kind == NS_CHART_SURFACE ? anchor_on_surface(chart, &t, (double(*)[2])anchor->s)
                                           : anchor_on_triangles(chart, &t, centre.normal, &anchor->s[0]);
}

/* The parameters that x would have if the surface were the flat triangle of the anchor. */
static void interpolate_parameters(const ns_chart *surface, const ns_anchor *anchor, const double x[3], double s[2])
{
    double corner[3][3], tangent[2][3], mu[3], total = 0;
    for (int i = 0; i < 3; i++) {
        ns_chart_point(surface, anchor->s + 2 * i, corner[i], tangent);
        ns_subtract3(corner[i], x, corner[i]);
    }
    /* Barycentric coordinates by areas, kept positive so that the result lies within the triangle. */
    double area[3][3], normal[3] = {0};
    for (int i = 0; i < 3; i++) {
        ns_cross3(corner[(i + 1) % 3], corner[(i + 2) % 3], area[i]);
        ns_add3(1, area[i], normal);
    }
    for (int i = 0; i < 3; i++) {
        mu[i] = fmax(ns_dot3(area[i], normal), DBL_MIN);
        total += mu[i];
    }
    for (int d = 0; d < 2; d++)
        s[d] = mu[0] / total * anchor->s[d] + mu[1] / total * anchor->s[2 + d] + mu[2] / total * anchor->s[4 + d];
}

ns_foot ns_shape_project(const ns_shape *shape, const ns_anchor *anchor, const double x[3], const double normal[3],
                         const double *axis)
{
    const ns_chart *chart = ns_anchor_chart(shape, anchor);
    ns_foot foot = {0};
    double tangent[2][3] = {{0}};
    if (chart->kind == NS_CHART_TRIANGLES) {
        double side[3] = {0};
        ns_add3(anchor->s[0], normal, side);
        ns_triangles_nearest(chart, x, side, foot.x, tangent[0]);
        return foot;
    }
    bool arrived = false;
    if (chart->kind == NS_CHART_CURVE) {
        /* A vertex that has moved to a corner takes its segments beyond their anchors. */
        const double low = fmin(anchor->s[0], anchor->s[1]), high = fmax(anchor->s[0], anchor->s[1]);
        const double margin = fmax((high - low) / 2, 1);
        ns_chart_search(chart, x, low - margin, high + margin, &foot.s[0]);
    } else {
        interpolate_parameters(chart, anchor, x, foot.s);
        /* Across a tight nose, the nearest point is on its flank. */
        arrived = axis && ns_chart_intersect(chart, x, axis, foot.s);
        if (!arrived)
            ns_chart_descend(chart, x, foot.s);
    }
    if (axis && !arrived)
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
