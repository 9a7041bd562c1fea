#include "ns/linalg/krylov.h"

#include "backend.h"
#include "ns/linalg/vector.h"

#include <math.h>

struct ns_cg {
    int size;
    double *work;            /* [3 * size] */
    ns_petsc_krylov *shared; /* in its place, if the vectors have a team */
};

ns_status ns_cg_create(ns_pool *pool, const ns_spread *spread, ns_cg **cg)
{
    NS_NEW(pool, *cg, 1);
    (*cg)->size = spread->size;
    if (ns_spread_team(spread))
        return ns_petsc_krylov_create(pool, spread, 0, &(*cg)->shared);
    NS_NEW(pool, (*cg)->work, (ptrdiff_t)3 * spread->size);
    return NS_OK;
}

/* With M the preconditioner: r = b - A x, z = M r, rho = r' z, and p is the direction of search. */
static ns_krylov_result iterate(int size, const ns_krylov_task *task, const double *b, double *work, double *x)
{
    double *r = work, *p = r + size, *ap = p + size;
    double *z = ap; /* they are never needed at the same time */
    ns_vector_zero(size, x);
    ns_vector_copy(size, b, r);
    task->preconditioner.apply(task->preconditioner.context, r, p);
    const double first_rho = ns_vector_dot(size, r, p);
    double rho = first_rho;
    ns_krylov_result result = {.residual = 1, .converged = first_rho == 0};
    while (!result.converged && isfinite(rho) && result.iterations < task->max_iterations) {
        task->matrix.apply(task->matrix.context, p, ap);
        const double alpha = rho / ns_vector_dot(size, p, ap);
        ns_vector_add(size, alpha, p, x);
        ns_vector_add(size, -alpha, ap, r);
        task->preconditioner.apply(task->preconditioner.context, r, z);
        const double previous_rho = rho;
        rho = ns_vector_dot(size, r, z);
        ns_vector_combine(size, 1, z, rho / previous_rho, p, p);
        result.iterations++;
        result.residual = sqrt(fabs(rho / first_rho));
        result.converged = result.residual <= task->tolerance;
    }
    return result;
}

ns_krylov_result ns_cg_solve(ns_cg *cg, const ns_krylov_task *task, const double *b, double *x)
{
    ns_krylov_result result = {0};
    if (!cg->shared)
        return iterate(cg->size, task, b, cg->work, x);
    ns_petsc_krylov_solve(cg->shared, task, b, x, &result);
    return result;
}
