/* Layer linalg. Triangular solves with factors that UMFPACK or CHOLMOD computed.
 *
 * A run solves thousands of times with each factorisation, and the libraries' own solves are scalar and serial. Here
 * a factor is cut into strips of NS_LANES rows. With the strip's diagonal block inverted and multiplied in, a sweep
 * is x[strip] = sum of value * x[column], one vector operation per stored column. Independent branches of the
 * elimination tree go to different threads, and no sum depends on their number. */
#ifndef NS_SWEEP_H
#define NS_SWEEP_H

#include "ns/matrix.h"

/* Where each row sits in the padded work vector, and which strips may be swept at the same time. */
typedef struct ns_schedule {
    int rows, strips;
    int *place; /* [rows] */
    int task_count;
    struct ns_sweep_task *task; /* [task_count], the top of the tree first */
} ns_schedule;

/* A triangular matrix as a library hands it over. */
typedef struct ns_triangle_source {
    bool upper, by_rows;
    const int64_t *start, *index;
    const double *value;
} ns_triangle_source;

typedef struct ns_triangle {
    bool upper, single;
    int64_t *start; /* [strips + 1], in the order of the sweep */
    int *column;    /* [start[strips]] */
    void *value;    /* [start[strips] * NS_LANES], floats if `single`, else doubles */
} ns_triangle;

/* For the factors of the matrix whose entry (i, j) is a[row_order[i], column_order[j]]. */
ns_status ns_schedule_create(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order,
                             ns_schedule *schedule);

/* `single` stores the values as floats, which halves the traffic of a preconditioner. */
ns_status ns_triangle_pack(ns_pool *pool, const ns_schedule *schedule, const ns_triangle_source *source, bool single,
                           ns_triangle *triangle);

/* Solves in place for 1 to 3 work vectors of strips * NS_LANES entries, one after the other in x. */
void ns_triangle_solve(const ns_schedule *schedule, const ns_triangle *triangle, int vectors, double *x);

#endif
