/* Charts and pictures, drawn by gnuplot into a page.
 * gnuplot is given numbers and our own words only, never a user's text. */
#ifndef NS_PLOT_H
#define NS_PLOT_H

#include "page.h"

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
    double limit;          /* if positive, a linear y axis ends at about this size */
} ns_graph;

ns_status ns_plot_chart(const ns_graph *chart, ns_page *page);

/* Which point of which cell each pixel shows. */
typedef struct ns_canvas {
    int width, height;
    int *cell;          /* [height * width] or -1 outside */
    float (*lambda)[4]; /* [height * width] */
    int axis[2];        /* of a plane or a slice: the coordinates that run across and up */
    float *shadow;      /* [height * width] of a view of walls: from 0 to 1 for black; otherwise NULL */
} ns_canvas;

/* The plane, or the slice through a solid across its shortest extent. */
ns_status ns_canvas_create(ns_pool *pool, const ns_mesh *mesh, ns_canvas *canvas);

/* An oblique view of a solid's wall[facets], of which there must be some; or the opposite view. */
ns_status ns_wall_canvas_create(ns_pool *pool, const ns_snapshot *snapshot, const bool *wall, bool from_behind,
                                ns_canvas *canvas);

/* A field at a pixel that shows a cell. Components that it lacks are zero. */
void ns_canvas_value(const ns_canvas *canvas, const ns_snapshot *snapshot, const ns_field *field, int at,
                     double value[3]);

/* Lines to draw over a picture, in its pixels. A point of NaNs ends each. */
typedef struct ns_strokes {
    int count;
    float (*x)[2]; /* [count] */
} ns_strokes;

typedef enum ns_shading {
    NS_SHADE_MESH,      /* the cells' outlines; no field */
    NS_SHADE_SIZE,      /* a value, or a vector's length */
    NS_SHADE_FROM_ZERO, /* the same, with colours from zero, so that an even field looks even */
    NS_SHADE_SIGN,      /* centred on zero */
    NS_SHADE_LOG,
} ns_shading;

/* `strokes` may be NULL. */
ns_status ns_plot_field(const ns_canvas *canvas, const ns_snapshot *snapshot, const ns_field *field, ns_shading shading,
                        const ns_strokes *strokes, ns_page *page);

#endif
