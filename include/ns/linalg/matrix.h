/* Sparse matrices in compressed rows. */
#ifndef NS_MATRIX_H
#define NS_MATRIX_H

#include "ns/linalg/spread.h"

typedef struct ns_matrix {
    int rows, columns;
    int64_t *start; /* [rows + 1] */
    int *column;    /* [start[rows]], ascending within a row of a pattern */
    double *value;  /* [start[rows]] */
    /* Of the vectors on both sides, if ranks share the matrix. Only the owned rows need then be complete. */
    ns_spread by_row, by_column;
} ns_matrix;

/* For each of `count` cells, `width` indices below `range`; a negative one is left out. */
typedef struct ns_index_table {
    int count, width, range;
    const int *index; /* [count * width] */
} ns_index_table;

enum { NS_MAX_BLOCK = 80 }; /* the widest table: P3 velocities and P2 pressures on a tetrahedron */

/* Row i lists the cells that hold index i, in ascending order. No values. */
ns_status ns_matrix_incidence(ns_pool *pool, const ns_index_table *table, ns_matrix *cells);

/* A zero matrix with room for every (row, column) that share a cell, and for the diagonal if the tables are one. */
ns_status ns_matrix_pattern(ns_pool *pool, const ns_index_table *rows, const ns_index_table *columns, ns_matrix *a);

/* a[row[i], column[j]] += block[i * n + j] for i < m, j < n, leaving out negative indices. */
void ns_matrix_add_block(ns_matrix *a, int m, const int *row, int n, const int *column, const double *block);

/* The place of a[row, row], which must be in the pattern. */
double *ns_matrix_diagonal(const ns_matrix *a, int row);

void ns_matrix_zero(ns_matrix *a);

/* Adds a row below the last, leaving out zeros. Start from a zeroed struct with `columns` set. */
ns_status ns_matrix_append_row(ns_pool *pool, ns_matrix *a, int count, const int *column, const double *value);

ns_status ns_matrix_transpose(ns_pool *pool, const ns_matrix *a, ns_matrix *transposed);

/* y = A x for 1 to 3 interleaved components: x[j * components + c]. */
void ns_matrix_apply(const ns_matrix *a, int components, const double *x, double *y);

/* The same without updating the ghosts of y. */
void ns_matrix_apply_owned(const ns_matrix *a, int components, const double *x, double *y);

#endif
