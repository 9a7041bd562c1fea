/* Charts and pictures, drawn by gnuplot and printed as HTML images that hold their own data.
 * gnuplot is given numbers and our own words only, never a user's text. */
#ifndef NS_PLOT_H
#define NS_PLOT_H

#include "ns/view/snapshot.h"

typedef struct ns_curve {
    const char *title; /* or NULL */
    const double *y;
    int stride;
} ns_curve;

typedef struct ns_graph {
    const char *x_label;
    bool log_x, log_y, marks;
    int points, curve_count;
    const double *x;
    const ns_curve *curve; /* [curve_count] */
    const double *bar;     /* [points] error bars of the first curve, or NULL */
} ns_graph;

ns_status ns_plot_chart(const ns_graph *chart, FILE *out);

/* Which cell each pixel shows: of the plane, or of the slice through a solid across its shortest extent. */
typedef struct ns_canvas {
    int width, height;
    int *cell;          /* [height * width] or -1 outside */
    float (*lambda)[4]; /* [height * width] */
} ns_canvas;

ns_status ns_canvas_create(ns_pool *pool, const ns_mesh *mesh, ns_canvas *canvas);

typedef enum ns_shading {
    NS_SHADE_MESH, /* the cells' outlines; no field */
    NS_SHADE_SIZE, /* a value, or a vector's length */
    NS_SHADE_SIGN, /* centred on zero */
    NS_SHADE_LOG,
} ns_shading;

ns_status ns_plot_field(const ns_canvas *canvas, const ns_snapshot *snapshot, const ns_field *field, ns_shading shading,
                        FILE *out);

#endif
