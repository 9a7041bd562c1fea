/* UMFPACK's factors of one matrix, as plain arrays. */
#ifndef NS_UMFPACK_LU_H
#define NS_UMFPACK_LU_H

#include "long_matrix.h"

#include "ns/base/pool.h"

/* Of a matrix in compressed rows, for elimination in the given order. It serves every matrix of that pattern. */
ns_status ns_umfpack_analyse(ns_pool *pool, const ns_long_matrix *a, const int64_t *order, void **analysis);

/* L U has the entries a[row_order[i], column_order[j]]. */
typedef struct ns_umfpack_lu {
    int rows;
    int64_t *row_order, *column_order; /* [rows] */
    void *numeric;                     /* NULL if the matrix is singular */
} ns_umfpack_lu;

/* The pivots go to `pool`, and the numbers to `scratch`. */
ns_status ns_umfpack_factorise(ns_pool *pool, ns_pool *scratch, void *analysis, const ns_long_matrix *a,
                               ns_umfpack_lu *lu);

/* U by columns or L by rows. The indices of each line ascend. */
ns_status ns_umfpack_triangle(ns_pool *pool, const ns_umfpack_lu *lu, bool upper, ns_long_matrix *triangle);

#endif
