/* One true curve or surface, as a table that needs no CAD kernel.
 *
 * A curve is a chain of polynomial pieces, and a surface a grid of them. Piece i covers the parameters from i to i + 1,
 * and is given by its points at the Chebyshev-Lobatto nodes. A surface that has no parameters is a set of triangles. */
#ifndef NS_CHART_H
#define NS_CHART_H

#include "ns/base/pool.h"

enum { NS_MAX_CHART_DEGREE = 8, NS_MAX_CHART_NODES = 50000000 };

/* Files store these numbers. */
typedef enum ns_chart_kind { NS_CHART_CURVE = 1, NS_CHART_SURFACE, NS_CHART_TRIANGLES } ns_chart_kind;

typedef struct ns_chart {
    ns_chart_kind kind;
    bool guessed;          /* a smooth wall that the mesh suggests: the boundary is compared with it, and stays put */
    int degree, pieces[2]; /* a curve has no pieces along the second parameter */
    int node_count, triangle_count;
    double (*node)[3];  /* [node_count] the first parameter runs fastest; neighbouring pieces share their ends */
    int (*triangle)[3]; /* [triangle_count] all oriented alike */
    double precision;   /* a point that is nearer than this is on it */

    /* From ns_chart_prepare: a piece's nodes in [0, 1], and their weights 1 / prod_{j != i} (t_i - t_j). */
    double abscissa[NS_MAX_CHART_DEGREE + 1], weight[NS_MAX_CHART_DEGREE + 1];
    struct ns_triangle_tree *tree;
} ns_chart;

/* Node i of a piece, between 0 and 1. */
double ns_chart_abscissa(int degree, int i);

/* How many nodes a curve or a surface has along one parameter. */
static inline int ns_chart_nodes_along(const ns_chart *chart, int direction)
{
    return chart->pieces[direction] * chart->degree + 1;
}

/* Needed once before any of the functions below. */
ns_status ns_chart_prepare(ns_pool *pool, ns_chart *chart);

/* The point of a curve or a surface at the parameters s, and its derivatives by them. */
void ns_chart_point(const ns_chart *chart, const double s[2], double x[3], double tangent[2][3]);

/* Minimises the distance to x locally, starting at s, and returns it. It crosses no seam. */
double ns_chart_descend(const ns_chart *chart, const double x[3], double s[2]);

/* Goes from s to where a surface meets the line through x along the unit vector `axis`, or to where a curve
 * meets the plane through x across it. It leaves s alone, and returns false, if there is no such point nearby. */
bool ns_chart_intersect(const ns_chart *chart, const double x[3], const double axis[3], double s[2]);

/* The parameter of the nearest point to x on the part of a curve from `low` to `high`. Returns its distance. */
double ns_chart_search(const ns_chart *curve, const double x[3], double low, double high, double *s);

/* The angle by which a curve's tangent jumps between piece i - 1 and piece i. */
double ns_chart_kink(const ns_chart *curve, int i);

/* Whether a curve is a straight line, or a surface a plane. */
bool ns_chart_is_flat(const ns_chart *chart);

/* The nearest point to x among the triangles that face within 60 degrees of `side`, or all if that is zero. Returns its
 * distance, and gives that triangle's normal. */
double ns_triangles_nearest(const ns_chart *chart, const double x[3], const double side[3], double nearest[3],
                            double normal[3]);

/* A curve or a surface that is to be tabulated. Its parameters run from 0 to 1. */
typedef struct ns_parametric {
    ns_chart_kind kind;
    ns_status (*evaluate)(void *context, int count, double (*s)[2], double (*x)[3]);
    void *context;
} ns_parametric;

/* Ends a piece at every knot and corner, and wherever else the chart needs it to follow the source to eleven digits.
 * Where that would take millions of nodes it settles for fewer digits, which chart->precision then shows. */
ns_status ns_chart_tabulate(ns_pool *pool, const ns_parametric *source, ns_chart *chart);

/* The length of the diagonal of the box around the points. */
double ns_points_extent(int count, double (*x)[3]);

/* The precision of a chart through those points that adds no error of its own. */
double ns_points_precision(int count, double (*x)[3]);

#endif
