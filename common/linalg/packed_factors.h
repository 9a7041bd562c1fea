/* The outcome of a factorisation, Cholesky or LU, and solves with it:
 * (L U)[i, j] = row_scale[i] A[row_order[i], column_order[j]] column_scale[j]. */
#ifndef NS_PACKED_FACTORS_H
#define NS_PACKED_FACTORS_H

#include "ordered_matrix.h"
#include "strips.h"

typedef struct ns_packed_factors {
    int *row_order, *column_order;    /* [rows] the row and the column of each pivot */
    double *row_scale, *column_scale; /* [rows] */
    ns_schedule schedule;
    ns_triangle lower, upper;
    double *work; /* [NS_SWEEP_VECTORS * strips * NS_LANES] */
} ns_packed_factors;

/* Makes room for the pivots, which the factorisation then writes. */
ns_status ns_packed_factors_create(ns_pool *pool, int rows, ns_packed_factors *factors);

/* Derives from the pivots all else but the two triangles. The schedule keeps the cuts of `top`, which may be NULL. */
ns_status ns_packed_factors_schedule(ns_pool *pool, const ns_ordered_matrix *m, const ns_dissection *top,
                                     ns_packed_factors *factors);

/* x = inv(A) b for interleaved components; x may be b. */
void ns_packed_factors_solve(ns_packed_factors *factors, int components, const double *b, double *x);

/* |inv(L) b|^2, with b scaled and ordered as the rows are. If U = L', that is b' inv(A) b. */
double ns_packed_factors_energy(ns_packed_factors *factors, int components, const double *b);

#endif
