/* Cells or sides in batches of NS_LANES, with their geometry at the points of a rule: what the matrix-free
 * kernels of batch.h run over. */
#ifndef NS_REGION_H
#define NS_REGION_H

#include "ns/base/lanes.h"
#include "ns/fem/element.h"
#include "ns/fem/quadrature.h"

typedef struct ns_batch {
    int count; /* lanes in use; the others repeat the first, with no weight */
    int side;  /* which side of its cell each lane is, or -1 for the cell itself */
    int group; /* that its facets share, in a region of facets */
    int cell[NS_LANES];
    int stride;               /* from one point's geometry to the next; 0 if that is the same at all points */
    ns_lanes *geometry;       /* grad lambda_1..dim, the weight, and on a side the normal */
    ns_lanes *inverse_radius; /* [points] on an axisymmetric mesh; otherwise NULL */
} ns_batch;

typedef struct ns_region {
    const ns_mesh *mesh;
    ns_rule rule;
    int batch_count;
    ns_batch *batch;
    /* Runs of batches, sorted by colour. Two of one colour share no vertex, so threads can add to vectors freely, and
     * every sum has the same order for any number of threads. */
    int chunk_size, colour_count;
    int *chunk;        /* each one's first batch */
    int *colour_start; /* [colour_count + 1] */
} ns_region;

/* The listed cells, or all of them if `cells` is NULL; with `side` from 0 to dim, that side of each. */
ns_status ns_region_of_cells(ns_pool *pool, const ns_mesh *mesh, int count, const int *cells, int side, int degree,
                             ns_region *region);

/* The facets whose group[facet] is from 0 to groups - 1. No batch mixes two groups. */
ns_status ns_region_of_facets(ns_pool *pool, const ns_mesh *mesh, int groups, const int *group, int degree,
                              ns_region *region);

void ns_region_point(const ns_region *region, const ns_batch *batch, int lane, int q, ns_point *point);

/* Calls kernel(context, first, end) on runs of batches that cover the region, in parallel. */
void ns_region_run(const ns_region *region, void (*kernel)(const void *context, int first, int end),
                   const void *context);

/* An element's values and reference derivatives at a region's points. */
typedef struct ns_table {
    int points, row; /* row = nodes * (dim + 1) */
    double *entry;   /* [side][point][node][value, derivatives] */
} ns_table;

ns_status ns_table_create(ns_pool *pool, const ns_region *region, int degree, ns_table *table);

#endif
