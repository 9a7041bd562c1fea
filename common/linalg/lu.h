/* LU factors, in pieces that threads compute side by side (piece.h). The pieces depend on the matrix alone. If one of
 * them needs a pivot from another, the matrix is factorised whole. */
#ifndef NS_LU_H
#define NS_LU_H

#include "packed_factors.h"

/* The cuts and UMFPACK's analyses, which serve every matrix of one pattern and order. */
typedef struct ns_lu_analysis ns_lu_analysis;

/* It is empty at first, and grows in `pool` as factorisations need it. */
ns_status ns_lu_analysis_create(ns_pool *pool, ns_lu_analysis **analysis);

/* L U = diag(scale) A diag(scale), in the given order but for pivoting. `pieces` receives their number. */
ns_status ns_lu_factorise(ns_pool *pool, ns_lu_analysis *analysis, const ns_ordered_matrix *m,
                          ns_packed_factors *factors, int *pieces);

#endif
