/* Triangular solves with factors that UMFPACK or CHOLMOD computed.
 *
 * A run solves thousands of times with each factorisation, and the libraries' own solves are scalar and serial. Here
 * a factor is cut into strips of NS_LANES rows. With the strip's diagonal block inverted and multiplied in, a sweep
 * is x[strip] = sum of value * x[column], one vector operation per stored column. Independent branches of the
 * elimination tree go to different threads, and no sum depends on their number. */
#ifndef NS_SWEEP_H
#define NS_SWEEP_H

#include "dissection.h"

/* Where each row sits in the padded work vector, and which strips may be swept at the same time. */
typedef struct ns_schedule {
    int rows, strips;
    int *place; /* [rows] */
    ns_dissection tree;
} ns_schedule;

/* Compressed rows or columns with the 64-bit indices of SuiteSparse's long interfaces. */
typedef struct ns_long_matrix {
    int lines;
    int64_t *start, *index;
    double *value;
} ns_long_matrix;

/* The share of a triangle that comes from eliminating the turns [first, first + own). Its indices, and its first `own`
 * lines, count from `first`. The later lines are its border. */
typedef struct ns_triangle_part {
    int first, own, lines;
    bool single;       /* values are floats, which halves the traffic of a preconditioner */
    const int *border; /* [lines - own] their turns */
    int64_t *start;
    int *index;
    void *value;
} ns_triangle_part;

/* Fills in a part whose `own` and `single` are set, with the entries of `from` whose index is below `own`. The matrix
 * must be equilibrated, by `scale` for each line. Floats that are negligible with and without that scaling are left
 * out. */
ns_status ns_triangle_part_fill(ns_pool *pool, const ns_long_matrix *from, const double *scale, ns_triangle_part *part);

/* A triangular matrix. Each part must start a branch of the schedule. */
typedef struct ns_triangle_source {
    bool upper, by_rows;
    int count;
    const ns_triangle_part *part; /* [count] */
} ns_triangle_source;

typedef struct ns_triangle {
    bool upper, single;
    int64_t *start; /* [strips + 1], in the order of the sweep */
    int *column;    /* [start[strips]] */
    void *value;    /* [start[strips] * NS_LANES], floats if `single`, else doubles */
} ns_triangle;

/* For the factors of the matrix whose entry (i, j) is a[row_order[i], column_order[j]]. It keeps the cuts of `top`,
 * which may be NULL. */
ns_status ns_schedule_create(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order,
                             const ns_dissection *top, ns_schedule *schedule);

ns_status ns_triangle_pack(ns_pool *pool, const ns_schedule *schedule, const ns_triangle_source *source,
                           ns_triangle *triangle);

/* Solves in place for one branch's rows of 1 to 3 work vectors, which lie one after the other in x and have
 * strips * NS_LANES entries. A lower triangle is swept from the leaves up, and an upper one from the root down. */
void ns_triangle_sweep(const ns_schedule *schedule, const ns_triangle *triangle, int branch, int vectors, double *x);

#endif
