/* From the libraries' compressed triangles to strips. */
#ifndef NS_PACK_H
#define NS_PACK_H

#include "long_matrix.h"
#include "strips.h"

/* The share of a triangle that comes from the pivots at the positions [first, first + own) of the elimination order.
 * Its indices, and its first `own` lines, count from `first`. The later lines are its border. */
typedef struct ns_triangle_part {
    int first, own, lines;
    bool single;       /* values are floats, which halves the traffic of a preconditioner */
    const int *border; /* [lines - own] their positions in the elimination order */
    int64_t *start;    /* [lines + 1] */
    int *index;        /* [start[lines]] */
    void *value;       /* [start[lines]] */
} ns_triangle_part;

/* Fills in a part whose `own` and `single` are set, with the entries of `from` whose index is below `own`. The matrix
 * must be equilibrated, by `scale` for each line. Floats that are negligible with and without that scaling are left
 * out. */
ns_status ns_triangle_part_fill(ns_pool *pool, const ns_long_matrix *from, const double *scale, ns_triangle_part *part);

/* A triangular matrix, as the sum of its parts. Each part must start a branch of the schedule. */
typedef struct ns_triangle_source {
    bool upper;
    bool by_rows; /* the parts' lines are rows, not columns */
    int count;
    const ns_triangle_part *part; /* [count] */
} ns_triangle_source;

ns_status ns_triangle_pack(ns_pool *pool, const ns_schedule *schedule, const ns_triangle_source *source,
                           ns_triangle *triangle);

#endif
