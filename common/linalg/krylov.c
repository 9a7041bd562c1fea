/* Flexible GMRES. Arnoldi's process gives A Z = V H, where the columns of V are orthonormal under the weights and Z
 * holds their preconditioned images. The correction Z y minimises | |r| e_0 - H y |, which Givens rotations solve. */
#include "ns/linalg/krylov.h"

#include "backend.h"
#include "ns/linalg/vector.h"

#include <math.h>

struct ns_krylov {
    ns_pool *pool;
    int size, restart;
    double **basis;            /* [restart + 1] V */
    double **direction;        /* [restart] Z */
    double *hessenberg;        /* [restart][restart + 1] H by columns, rotated to triangular form */
    double *cosine, *sine, *g; /* [restart + 1] the rotations and the rotated right-hand side */
    ns_petsc_krylov *shared;   /* in place of all the above, if the vectors have a team */
};

ns_status ns_krylov_create(ns_pool *pool, const ns_spread *spread, int restart, ns_krylov **krylov)
{
    ns_krylov *k;
    NS_NEW(pool, k, 1);
    *k = (ns_krylov){.pool = pool, .size = spread->size, .restart = restart};
    *krylov = k;
    if (ns_spread_team(spread))
        return ns_petsc_krylov_create(pool, spread, restart, &k->shared);
    NS_NEW(pool, k->basis, restart + 1);
    NS_NEW(pool, k->basis[0], k->size);
    NS_NEW(pool, k->direction, restart);
    NS_NEW(pool, k->hessenberg, restart * (restart + 1));
    NS_NEW(pool, k->cosine, restart + 1);
    NS_NEW(pool, k->sine, restart + 1);
    NS_NEW(pool, k->g, restart + 1);
    return NS_OK;
}

/* x <- x / |x|, unless it is zero. Returns |x|. */
static double normalise(const ns_krylov *k, const double *weight, double *x)
{
    const double norm = sqrt(ns_vector_inner(k->size, weight, x, x));
    if (norm > 0)
        ns_vector_combine(k->size, 1 / norm, x, 0, x, x);
    return norm;
}

/* Modified Gram-Schmidt on basis[j + 1]; h receives the coefficients. */
static void orthogonalise(const ns_krylov *k, const double *weight, int j, double *h)
{
    double *v = k->basis[j + 1];
    for (int i = 0; i <= j; i++) {
        h[i] = ns_vector_inner(k->size, weight, v, k->basis[i]);
        ns_vector_add(k->size, -h[i], k->basis[i], v);
    }
    h[j + 1] = normalise(k, weight, v);
}

/* Applies the earlier rotations to h, column j of H, and a new one that zeroes h[j + 1] to h and g. The residual's
 * norm is then |g[j + 1]|. */
static void rotate(ns_krylov *k, int j, double *h)
{
    for (int i = 0; i < j; i++) {
        const double upper = k->cosine[i] * h[i] + k->sine[i] * h[i + 1];
        h[i + 1] = k->cosine[i] * h[i + 1] - k->sine[i] * h[i];
        h[i] = upper;
    }
    const double radius = hypot(h[j], h[j + 1]);
    k->cosine[j] = h[j] / radius;
    k->sine[j] = h[j + 1] / radius;
    h[j] = radius;
    k->g[j + 1] = -k->sine[j] * k->g[j];
    k->g[j] *= k->cosine[j];
}

static bool is_finished(const ns_krylov_task *task, const ns_krylov_result *result)
{
    return result->converged || result->iterations >= task->max_iterations || !isfinite(result->residual);
}

/* x += Z y, where H y = g in the first `columns` rows and columns, by back substitution. */
static void add_correction(ns_krylov *k, int columns, double *x)
{
    for (int j = columns - 1; j >= 0; j--) {
        const double *h = k->hessenberg + j * (k->restart + 1);
        const double y = k->g[j] / h[j];
        for (int i = 0; i < j; i++)
            k->g[i] -= h[i] * y;
        ns_vector_add(k->size, y, k->direction[j], x);
    }
}

/* One cycle from the residual in basis[0]; adds its correction to x. */
static ns_status cycle(ns_krylov *k, const ns_krylov_task *task, double *x, ns_krylov_result *result)
{
    k->g[0] = normalise(k, task->weight, k->basis[0]);
    result->residual = k->g[0];
    result->converged = result->residual == 0;
    int j = 0;
    for (; j < k->restart && !is_finished(task, result); j++) {
        double *h = k->hessenberg + j * (k->restart + 1);
        if (!k->direction[j]) {
            NS_NEW(k->pool, k->basis[j + 1], k->size);
            NS_NEW(k->pool, k->direction[j], k->size);
        }
        task->preconditioner.apply(task->preconditioner.context, k->basis[j], k->direction[j]);
        task->matrix.apply(task->matrix.context, k->direction[j], k->basis[j + 1]);
        orthogonalise(k, task->weight, j, h);
        rotate(k, j, h);
        result->iterations++;
        result->residual = fabs(k->g[j + 1]);
        result->converged = result->residual <= task->tolerance;
    }
    add_correction(k, j, x);
    return NS_OK;
}

ns_status ns_krylov_solve(ns_krylov *k, const ns_krylov_task *task, const double *b, double *x,
                          ns_krylov_result *result)
{
    *result = (ns_krylov_result){0};
    if (k->shared) {
        ns_petsc_krylov_solve(k->shared, task, b, x, result);
        return NS_OK;
    }
    ns_vector_zero(k->size, x);
    ns_vector_copy(k->size, b, k->basis[0]);
    for (;;) {
        NS_TRY(cycle(k, task, x, result));
        if (is_finished(task, result))
            return NS_OK;
        /* Restart from the true residual, b - A x. */
        task->matrix.apply(task->matrix.context, x, k->basis[0]);
        ns_vector_combine(k->size, 1, b, -1, k->basis[0], k->basis[0]);
    }
}
