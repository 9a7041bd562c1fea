/* Direct solvers: Cholesky by CHOLMOD, LU by UMFPACK, both solved by the sweeps of sweep.h. A matrix
 * that ranks share goes to MUMPS instead. */
#ifndef NS_FACTOR_H
#define NS_FACTOR_H

#include "ns/linalg/matrix.h"

/* A factor is computed in double precision. Kept in single, it takes half the time to apply, and its solutions have
 * about six digits: enough for a preconditioner or a small correction. */
typedef enum ns_factor_kind {
    NS_FACTOR_CHOLESKY, /* symmetric positive definite */
    NS_FACTOR_CHOLESKY_SINGLE,
    NS_FACTOR_LAPLACIAN, /* Cholesky, but ranks iterate on algebraic multigrid, to nine digits */
    NS_FACTOR_LU,        /* symmetric in its pattern only; the diagonal may hold zeros */
    NS_FACTOR_LU_SINGLE,
} ns_factor_kind;

typedef struct ns_factor ns_factor;

/* A fill-reducing order for a symmetric pattern, by nested dissection: order[k] is the k-th row to eliminate. */
ns_status ns_order_dissect(const ns_matrix *pattern, int *order);

/* `order` is the order of elimination, and must outlive the factor; NULL has one computed, as it must be for
 * ranks. */
ns_status ns_factor_create(ns_pool *pool, ns_factor_kind kind, const int *order, ns_factor **factor);

/* Factorises `a`, which is not kept. Later calls must have the same pattern, and reuse its analysis. */
ns_status ns_factor_compute(ns_factor *factor, const ns_matrix *a);

/* In how many pieces the last factorisation was computed; threads share them. */
int ns_factor_pieces(const ns_factor *factor);

/* Solves A x = b for 1 to 3 interleaved components; x may be b. Ranks read only the owned entries of b. */
void ns_factor_solve(ns_factor *factor, int components, const double *b, double *x);

/* b' inv(A) b, summed over the components, at half the cost of a solve. Cholesky only. */
double ns_factor_energy(ns_factor *factor, int components, const double *b);

/* s such that diag(s) A diag(s) has a unit diagonal, or unit rows where its diagonal is zero. */
void ns_matrix_equilibrate(const ns_matrix *a, double *scale);

#endif
