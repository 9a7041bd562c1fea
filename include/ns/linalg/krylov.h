/* Flexible GMRES, preconditioned from the right, and conjugate gradients. Ranks use PETSc's. */
#ifndef NS_KRYLOV_H
#define NS_KRYLOV_H

#include "ns/linalg/spread.h"

/* y = A x. A map that PETSc calls need not update the ghosts of y. */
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

/* Keeps up to `restart` directions, and allocates them as they are needed. */
ns_status ns_krylov_create(ns_pool *pool, const ns_spread *spread, int restart, ns_krylov **krylov);

/* Solves A x = b from x = 0, with at least one iteration unless b = 0. Not converging is a result, not an error. */
ns_status ns_krylov_solve(ns_krylov *krylov, const ns_krylov_task *task, const double *b, double *x,
                          ns_krylov_result *result);

/* For a symmetric positive definite matrix and preconditioner. Here the tolerance is relative, in the preconditioner's
 * norm, and there are no weights. */
typedef struct ns_cg ns_cg;
ns_status ns_cg_create(ns_pool *pool, const ns_spread *spread, ns_cg **cg);
ns_krylov_result ns_cg_solve(ns_cg *cg, const ns_krylov_task *task, const double *b, double *x);

#endif
