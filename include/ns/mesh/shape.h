/* The true boundary: its curves and surfaces, and where on them each facet of the first mesh lies.
 *
 * A node is only ever brought to the part of the chart that its facet came from, so a seam, a pole or the other side of
 * a thin body cannot mislead it. */
#ifndef NS_SHAPE_H
#define NS_SHAPE_H

#include "ns/mesh/chart.h"
#include "ns/mesh/mesh.h"

enum { NS_ANCHOR_PARAMETERS = 6 };

/* On a curve, s has the parameters of a segment's two ends, and on a surface the pairs of a triangle's three corners.
 * On triangles, s[0] is 1 or -1, as they face out of the fluid or into it. */
typedef struct ns_anchor {
    int chart; /* its number plus one, or 0 for what is flat or only known as a mesh */
    double s[NS_ANCHOR_PARAMETERS];
} ns_anchor;

typedef struct ns_shape {
    int chart_count;
    ns_chart *chart;   /* [chart_count] */
    ns_anchor *root;   /* [roots] */
    ns_keymap creases; /* in 3D, the pairs of roots whose common edge lies on a curve */
    ns_anchor *crease; /* [creases.count] */
} ns_shape;

/* One without any chart. It grows in this pool. */
ns_status ns_shape_create(ns_pool *pool, int roots, ns_shape *shape);

/* `number` receives what an anchor calls the chart. */
ns_status ns_shape_add_chart(ns_shape *shape, const ns_chart *chart, int *number);
ns_status ns_shape_add_crease(ns_shape *shape, const int roots[2], const ns_anchor *anchor);

static inline const ns_chart *ns_anchor_chart(const ns_shape *shape, const ns_anchor *anchor)
{
    return anchor->chart ? &shape->chart[anchor->chart - 1] : NULL;
}

/* These find where a segment lies on a curve, or a facet on anchor->chart, and return how far its ends or corners are
 * from the chart there, over its own size. On a surface, anchor->s comes in as a guess, such as a neighbour's place. */
double ns_locate_segment(const ns_chart *curve, const double a[3], const double b[3], double s[2]);
double ns_anchor_facet(const ns_shape *shape, const ns_mesh *mesh, int facet, ns_anchor *anchor);

/* The anchor that spans two others on one curve. */
ns_anchor ns_anchor_join(const ns_anchor *a, const ns_anchor *b);

/* A point on a chart. */
typedef struct ns_foot {
    double x[3], s[2];
} ns_foot;

/* Where x, a point of the anchor's facet or edge whose outward normal is given, belongs. That is the nearest point if
 * `axis` is NULL, and otherwise as in ns_chart_intersect. */
ns_foot ns_shape_project(const ns_shape *shape, const ns_anchor *anchor, const double x[3], const double normal[3],
                         const double *axis);

/* facets[edges]: the two facets at each edge of a boundary in 3D, or -1. */
ns_status ns_facets_at_edges(ns_pool *pool, const ns_mesh *mesh, int (**facets)[2]);

/* face[facets]: a number from 1 for each part of the boundary that its real corners or edges bound. */
ns_status ns_number_faces(ns_pool *pool, const ns_mesh *mesh, int **face);

/* Takes the chosen facets of a first mesh, which have no anchors, as samples of a smooth wall wherever they bend gently
 * and repeatedly. The charts are `guessed` if asked, and then have no creases. */
ns_status ns_shape_add_smooth(ns_shape *shape, const ns_mesh *mesh, const bool *chosen, bool guessed);

#endif
