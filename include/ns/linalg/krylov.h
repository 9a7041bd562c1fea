/* Flexible GMRES, preconditioned from the right, and conjugate gradients. */
#ifndef NS_KRYLOV_H
#define NS_KRYLOV_H

#include "ns/base/pool.h"

/* y = A x */
typedef struct ns_linear_map {
    void (*apply)(void *context, const double *x, double *y);
    void *context;
} ns_linear_map;

typedef struct ns_krylov_task {
    ns_linear_map matrix, preconditioner;
    const double *weight; /* the residual's norm is |weight_i r_i|_2; NULL for ones */
    double tolerance;     /* absolute, on that norm */
    int max_iterations;
} ns_krylov_task;

typedef struct ns_krylov_result {
    int iterations;
    double residual;
    bool converged;
} ns_krylov_result;

typedef struct ns_krylov ns_krylov;

/* Keeps up to `restart` directions of length `size`, and allocates them as they are needed. */
ns_status ns_krylov_create(ns_pool *pool, int size, int restart, ns_krylov **krylov);

/* Solves A x = b from x = 0, with at least one iteration unless b = 0. Not converging is a result, not an error. */
ns_status ns_krylov_solve(ns_krylov *krylov, const ns_krylov_task *task, const double *b, double *x,
                          ns_krylov_result *result);

/* For a symmetric positive definite matrix and preconditioner. Here the tolerance is relative, in the preconditioner's
 * norm, and there are no weights. work[3 * size] */
ns_krylov_result ns_conjugate_gradients(int size, const ns_krylov_task *task, const double *b, double *work, double *x);

#endif
