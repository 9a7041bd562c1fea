/* An approximate inverse of a symmetric positive definite matrix: Chebyshev smoothing before and after a
 * direct solve in a coarser space. Its quality does not depend on the size of the mesh. */
#ifndef NS_MULTIGRID_H
#define NS_MULTIGRID_H

#include "ns/linalg/matrix.h"

typedef struct ns_multigrid ns_multigrid;

/* The matrices stay the caller's. With no `prolongation`, `fine` is NULL and the inverse is exact; with no `coarse`
 * matrix either, `smoothing` Chebyshev steps are the whole of it, which suits a mass matrix. */
typedef struct ns_multigrid_levels {
    const char *name; /* the prefix of its options, where ranks run it on PETSc */
    const ns_matrix *fine, *coarse, *prolongation;
    const int *coarse_order;
    int components; /* interleaved, 1 to 3 */
    int smoothing;  /* steps */
    double range;   /* the smoother damps the eigenvalues within this factor of the largest */
} ns_multigrid_levels;

ns_status ns_multigrid_create(ns_pool *pool, const ns_multigrid_levels *levels, ns_multigrid **multigrid);

/* Reads the matrices' values: call it before the first cycle, and whenever they change. */
ns_status ns_multigrid_update(ns_multigrid *multigrid);

/* x = one cycle for A x = b, from x = 0. */
void ns_multigrid_apply(ns_multigrid *multigrid, const double *b, double *x);

#endif
