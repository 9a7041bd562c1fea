#include "ns/linalg/krylov.h"

#include "ns/linalg/vector.h"

#include <math.h>

ns_krylov_result ns_conjugate_gradients(int size, const ns_krylov_task *task, const double *b, double *work, double *x)
{
    double *r = work, *direction = r + size, *image = direction + size;
    ns_vector_zero(size, x);
    ns_vector_copy(size, b, r);
    task->preconditioner.apply(task->preconditioner.context, r, direction);
    const double initial = ns_vector_dot(size, r, direction);
    ns_krylov_result result = {.residual = 1, .converged = initial == 0};
    for (double energy = initial; !result.converged && isfinite(energy) && result.iterations < task->max_iterations;) {
        task->matrix.apply(task->matrix.context, direction, image);
        const double length = energy / ns_vector_dot(size, direction, image), before = energy;
        ns_vector_add(size, length, direction, x);
        ns_vector_add(size, -length, image, r);
        task->preconditioner.apply(task->preconditioner.context, r, image);
        energy = ns_vector_dot(size, r, image);
        ns_vector_combine(size, 1, image, energy / before, direction, direction);
        result.iterations++;
        result.residual = sqrt(fabs(energy / initial));
        result.converged = result.residual <= task->tolerance;
    }
    return result;
}
