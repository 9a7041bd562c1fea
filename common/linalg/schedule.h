/* How the rows of a factor are grouped: into strips of NS_LANES for the vector unit, and into branches for threads. */
#ifndef NS_SCHEDULE_H
#define NS_SCHEDULE_H

#include "dissection.h"

/* The work vectors are padded so that each branch starts a new strip. */
typedef struct ns_schedule {
    int rows, strips;
    int *place; /* [rows] in a work vector, of each position of the elimination order */
    ns_dissection tree;
} ns_schedule;

/* For the factors of the matrix whose entry (i, j) is a[row_order[i], column_order[j]]. It keeps the cuts of `top`,
 * which may be NULL. */
ns_status ns_schedule_create(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order,
                             const ns_dissection *top, ns_schedule *schedule);

#endif
