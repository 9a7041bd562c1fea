/* When to rebuild a preconditioner is a choice between renting and buying: each solve adds the iterations that a new
 * one would have saved to a sum, and the old one is stale once that sum passes the cost of a build. */
#include "ns/linalg/solver.h"

#include <math.h>

/* The limits on the iterations of one solve, in GMRES cycles of `restart` iterations. */
enum {
    CYCLES_IF_NEW = 20,   /* nothing is left to try, so this only ends a solve that stagnates */
    CYCLES_IF_STRONG = 1, /* an old one whose build costs more than a cycle is a factor: new, it needs few iterations */
    CYCLES_IF_WEAK = 3,   /* a cheaper one, such as multigrid, may need more than a cycle even when it is new */
};

/* An exact preconditioner is rebuilt at this share of its cost, since a key that has lasted a while usually stays. */
static const double exact_rebuild_share = 0.25;

/* Keys within this relative distance give systems that one inexact preconditioner serves equally well. */
static const double similar_key_distance = 0.1;

/* What a new build would save is only a guess. At least these shares of the iterations after the first count as saved,
 * so that a preconditioner that has been poor from its first solve is replaced too, and sooner if the key has moved. */
static const double min_saving_similar_key = 0.05;
static const double min_saving_other_key = 0.5;

/* The weights that measure the residual are those of the last build. Once the key has fallen by this factor, they would
 * let a solve pass that has not converged, and so never ask for a new one. */
static const double most_fall_of_key = 30;

struct ns_solver {
    ns_spread spread;
    ns_linear_map matrix;
    ns_preconditioner preconditioner;
    ns_krylov *krylov;
    double *weight, *inverse_weight; /* [size] */
    double share, loosest;           /* as in ns_solver_relax */
    bool built, stale;
    double built_key; /* of the system that the preconditioner was built for */
    double last_key;  /* of the last solve */
    struct since_build {
        double solves, iterations;
        int fewest_iterations;    /* of one solve; 0 until a solve has iterated */
        double excess_iterations; /* those that a new build would have saved */
    } since_build;
    ns_solver_counts counts;
};

ns_status ns_solver_create(ns_pool *pool, const ns_spread *spread, ns_linear_map matrix,
                           const ns_preconditioner *preconditioner, ns_solver **solver)
{
    ns_solver *s;
    NS_NEW(pool, s, 1);
    *s = (ns_solver){.spread = *spread, .matrix = matrix, .preconditioner = *preconditioner};
    NS_TRY(ns_krylov_create(pool, spread, preconditioner->restart, &s->krylov));
    NS_NEW(pool, s->weight, spread->size);
    NS_NEW(pool, s->inverse_weight, spread->size);
    *solver = s;
    return NS_OK;
}

static ns_status build(ns_solver *s, double key)
{
    s->built = false;
    NS_TRY(s->preconditioner.build(s->preconditioner.inverse.context, s->weight));
    ns_spread_update(&s->spread, s->weight);
    for (int i = 0; i < s->spread.size; i++)
        s->inverse_weight[i] = 1 / s->weight[i];
    s->built = true;
    s->built_key = key;
    s->since_build = (struct since_build){0};
    s->counts.builds++;
    return NS_OK;
}

/* Whether the preconditioner is the inverse of the system with this key. */
static bool is_inverse(const ns_solver *s, double key)
{
    return s->preconditioner.exact && key == s->built_key;
}

/* A new exact preconditioner would save every iteration, but only for as long as the key stays the same. */
static void record_exact(ns_solver *s, double key, int iterations)
{
    if (key != s->last_key)
        s->since_build.excess_iterations = 0;
    s->since_build.excess_iterations += iterations;
    s->stale = s->since_build.excess_iterations > exact_rebuild_share * s->preconditioner.cost;
}

/* A new inexact preconditioner would save what this solve takes beyond an expected number of iterations. If the key has
 * moved, that is one more than the old one took at its best. If not, the system drifts, and a new build would soon be
 * as stale: then it is the mean of the solves since the build, with the build's own cost spread over them. */
static void record_inexact(ns_solver *s, double key, int iterations)
{
    struct since_build *past = &s->since_build;
    const int cost = s->preconditioner.cost;
    past->solves++;
    past->iterations += iterations;
    past->fewest_iterations =
        past->fewest_iterations ? NS_MIN(past->fewest_iterations, NS_MAX(iterations, 1)) : iterations;
    const bool similar_key = fabs(key / s->built_key - 1) <= similar_key_distance;
    const double expected = similar_key ? (cost + past->iterations) / past->solves : past->fewest_iterations + 1;
    const double min_saving = similar_key ? min_saving_similar_key : min_saving_other_key;
    past->excess_iterations += fmax(iterations - expected, min_saving * (iterations - 1));
    s->stale = past->excess_iterations > cost;
}

/* Decides, after a solve that converged, whether the preconditioner is stale. */
static void record_solve(ns_solver *s, double key, int iterations)
{
    if (s->preconditioner.exact)
        record_exact(s, key, iterations);
    else
        record_inexact(s, key, iterations);
    s->last_key = key;
}

static int max_iterations(const ns_preconditioner *p, bool is_new)
{
    if (is_new)
        return (p->most_cycles ? p->most_cycles : CYCLES_IF_NEW) * p->restart;
    return (p->cost > p->restart ? CYCLES_IF_STRONG : CYCLES_IF_WEAK) * p->restart;
}

ns_status ns_solver_solve(ns_solver *s, double key, const double *b, const ns_spread *leading, const double *reference,
                          double tolerance, double *x)
{
    const ns_preconditioner *p = &s->preconditioner;
    s->counts.solves++;
    s->stale |= key > 0 && most_fall_of_key * key < s->built_key;
    for (;;) { /* at most twice: if an old preconditioner fails, a new one is tried */
        const bool is_new = !s->built || (s->stale && !is_inverse(s, key));
        if (is_new)
            NS_TRY(build(s, key));
        if (is_inverse(s, key)) {
            record_solve(s, key, 0);
            p->inverse.apply(p->inverse.context, b, x);
            return NS_OK;
        }
        /* W A W has entries of order one, so inv(W) x and W b are in the same units. */
        const double residual = sqrt(ns_spread_inner(&s->spread, s->weight, b, b));
        const double scale = fmax(sqrt(ns_spread_inner(leading, s->inverse_weight, reference, reference)), residual);
        const double enough = fmax(tolerance * scale, fmin(s->share * residual, s->loosest * scale));
        const ns_krylov_task task = {s->matrix, p->inverse, s->weight, enough, max_iterations(p, is_new)};
        ns_krylov_result result;
        NS_TRY(ns_krylov_solve(s->krylov, &task, b, x, &result));
        s->counts.iterations += result.iterations;
        if (result.converged) {
            record_solve(s, key, result.iterations);
            return NS_OK;
        }
        s->stale = true;
        if (is_new)
            return ns_fail("a linear solve did not converge: its residual is %.1e after %d iterations, and %.1e is "
                           "needed; try a smaller time.step or solver.method = direct",
                           result.residual / scale, result.iterations, tolerance);
    }
}

void ns_solver_relax(ns_solver *s, double share, double loosest)
{
    s->share = share;
    s->loosest = loosest;
}

void ns_solver_forget(ns_solver *s)
{
    s->stale = true;
    s->since_build = (struct since_build){0};
}

ns_solver_counts ns_solver_count(const ns_solver *solver)
{
    return solver->counts;
}
