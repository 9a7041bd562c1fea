#include "ns/linalg/solver.h"

#include "ns/linalg/vector.h"

#include <math.h>

struct ns_solver {
    int size;
    ns_linear_map matrix;
    ns_preconditioner preconditioner;
    ns_krylov *krylov;
    double *weight, *inverse_weight; /* [size] */
    bool built, worn;
    double key;         /* of the system that it was built for */
    double last_key;    /* of the last solve */
    int fewest;         /* iterations of a solve since the build */
    double wasted;      /* iterations that a new build would have saved */
    double spent, uses; /* iterations and solves since the build */
    ns_solver_counts counts;
};

ns_status ns_solver_create(ns_pool *pool, int size, ns_linear_map matrix, const ns_preconditioner *preconditioner,
                           ns_solver **solver)
{
    ns_solver *s;
    NS_NEW(pool, s, 1);
    *s = (ns_solver){.size = size, .matrix = matrix, .preconditioner = *preconditioner};
    NS_TRY(ns_krylov_create(pool, size, preconditioner->restart, &s->krylov));
    NS_NEW(pool, s->weight, size);
    NS_NEW(pool, s->inverse_weight, size);
    *solver = s;
    return NS_OK;
}

static ns_status build(ns_solver *s, double key)
{
    s->built = false;
    NS_TRY(s->preconditioner.build(s->preconditioner.inverse.context, s->weight));
    for (int i = 0; i < s->size; i++)
        s->inverse_weight[i] = 1 / s->weight[i];
    s->built = true;
    s->key = key;
    s->wasted = s->fewest = 0;
    s->spent = s->uses = 0;
    s->counts.builds++;
    return NS_OK;
}

/* Whether to build anew after a solve that took `iterations`: once those that a new build would have saved add up to
 * its cost. */
static bool is_worn(ns_solver *s, double key, int iterations)
{
    const ns_preconditioner *p = &s->preconditioner;
    const bool lasts = key == s->last_key;
    s->last_key = key;
    if (p->exact) { /* a step size that has lasted a while usually stays */
        s->wasted = lasts ? s->wasted + iterations : iterations;
        return s->wasted > p->cost / 4.0;
    }
    s->fewest = s->fewest ? NS_MIN(s->fewest, NS_MAX(iterations, 1)) : iterations;
    const bool same_key = fabs(key / s->key - 1) <= 0.1;
    const double doubt = same_key ? 0.05 : 0.5;
    /* With the same key, the system has drifted, and a new build would soon be as stale. It saves only what this solve
     * takes beyond the mean cost of those since the build, with the build's own. */
    s->spent += iterations;
    s->uses++;
    const double renewed = same_key ? (p->cost + s->spent) / s->uses : s->fewest + 1;
    s->wasted += fmax(iterations - renewed, doubt * (iterations - 1));
    return s->wasted > p->cost;
}

ns_status ns_solver_solve(ns_solver *s, double key, const double *b, int count, const double *reference,
                          double tolerance, double *x)
{
    enum { CYCLES = 20 };
    const ns_preconditioner *p = &s->preconditioner;
    s->counts.solves++;
    for (;;) {
        const bool fresh = !s->built || (s->worn && !(p->exact && key == s->key));
        if (fresh)
            NS_TRY(build(s, key));
        if (p->exact && key == s->key) {
            s->worn = is_worn(s, key, 0);
            p->inverse.apply(p->inverse.context, b, x);
            return NS_OK;
        }
        const double size = sqrt(fmax(ns_vector_inner(count, s->inverse_weight, reference, reference),
                                      ns_vector_inner(s->size, s->weight, b, b)));
        const ns_krylov_task task = {s->matrix, p->inverse, s->weight, tolerance * size,
                                     p->restart * (fresh                  ? CYCLES
                                                   : p->cost > p->restart ? 1
                                                                          : 3)};
        ns_krylov_result result;
        NS_TRY(ns_krylov_solve(s->krylov, &task, b, x, &result));
        s->counts.iterations += result.iterations;
        s->worn = !result.converged || is_worn(s, key, result.iterations);
        if (result.converged)
            return NS_OK;
        if (fresh)
            return ns_fail("a linear solve did not converge: its residual is %.1e after %d iterations, and %.1e is "
                           "needed; try a smaller time.step or solver.method = direct",
                           result.residual / size, result.iterations, tolerance);
    }
}

void ns_solver_forget(ns_solver *s)
{
    s->worn = true;
    s->wasted = s->fewest = 0;
}

ns_solver_counts ns_solver_count(const ns_solver *solver)
{
    return solver->counts;
}
