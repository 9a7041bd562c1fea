#include "ns/linalg/krylov.h"

#include "ns/linalg/vector.h"

#include <math.h>

/* With M the preconditioner: r = b - A x, z = M r, rho = r' z, and p is the direction of search. */
ns_krylov_result ns_conjugate_gradients(int size, const ns_krylov_task *task, const double *b, double *work, double *x)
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
