#include "ns/linalg/multigrid.h"

#include "backend.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"

#include <math.h>

/* The power method approaches the largest eigenvalue from below, and the smoother amplifies what lies above its bound.
 * So a rough estimate is raised by a margin. */
enum { POWER_ITERATIONS = 25 };
static const double eigenvalue_margin = 1.15;

/* A is the fine matrix, D its diagonal, and P the prolongation. */
struct ns_multigrid {
    ns_multigrid_levels levels;
    ns_matrix restriction;    /* P' */
    ns_factor *factor;        /* of the coarse matrix, or NULL */
    int size;                 /* of a fine vector; 0 if there is no fine level */
    double largest;           /* a bound on the eigenvalues of inv(D) A */
    double *inverse_diagonal; /* [size] */
    double *r, *d, *work;     /* [size] a residual, the last update of x, and scratch */
    double *coarse;           /* a vector on the coarse level */
    ns_petsc_cycle *shared;   /* in place of all the above, if the matrices have a team */
};

ns_status ns_multigrid_create(ns_pool *pool, const ns_multigrid_levels *levels, ns_multigrid **multigrid)
{
    ns_multigrid *m;
    NS_NEW(pool, m, 1);
    *m = (ns_multigrid){.levels = *levels, .size = levels->fine ? levels->fine->rows * levels->components : 0};
    *multigrid = m;
    if (ns_spread_team(&(levels->fine ? levels->fine : levels->coarse)->by_row))
        return ns_petsc_cycle_create(pool, levels, &m->shared);
    if (levels->coarse) {
        NS_TRY(ns_factor_create(pool, NS_FACTOR_CHOLESKY_SINGLE, levels->coarse_order, &m->factor));
        NS_NEW(pool, m->coarse, levels->coarse->rows * levels->components);
    }
    if (levels->prolongation)
        NS_TRY(ns_matrix_transpose(pool, levels->prolongation, &m->restriction));
    NS_NEW(pool, m->inverse_diagonal, m->size);
    NS_NEW(pool, m->r, m->size);
    NS_NEW(pool, m->d, m->size);
    NS_NEW(pool, m->work, m->size);
    return NS_OK;
}

/* Entry i of a fixed vector with all frequencies in it: the top 16 bits of a multiplicative hash, as a fraction. It is
 * shifted to both signs but not to a zero mean, so that constants are in it too. */
static double rough_entry(int i)
{
    const uint32_t golden_ratio_hash = 2654435761U;
    const double shift = 0.4;
    return (double)((uint32_t)i * golden_ratio_hash >> 16) / (1 << 16) - shift;
}

/* A bound on the eigenvalues of inv(D) A, by the power method on one component. */
static double eigenvalue_bound(ns_multigrid *m)
{
    const ns_matrix *a = m->levels.fine;
    double *inverse_diagonal = m->r, *v = m->d, *image = m->work;
    double growth = 1;
    for (int i = 0; i < a->rows; i++) {
        inverse_diagonal[i] = m->inverse_diagonal[i * m->levels.components];
        v[i] = rough_entry(i);
    }
    for (int iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
        ns_matrix_apply(a, 1, v, image);
        ns_vector_multiply(a->rows, inverse_diagonal, image, image);
        const double norm = sqrt(ns_vector_dot(a->rows, image, image));
        growth = norm / sqrt(ns_vector_dot(a->rows, v, v));
        ns_vector_combine(a->rows, 1 / norm, image, 0, image, v);
    }
    return eigenvalue_margin * growth;
}

ns_status ns_multigrid_update(ns_multigrid *m)
{
    if (m->shared)
        return ns_petsc_cycle_update(m->shared);
    for (int i = 0; i < m->size; i++)
        m->inverse_diagonal[i] = 1 / *ns_matrix_diagonal(m->levels.fine, i / m->levels.components);
    if (m->size)
        m->largest = eigenvalue_bound(m);
    return m->factor ? ns_factor_compute(m->factor, m->levels.coarse) : NS_OK;
}

/* r -= A d */
static void update_residual(ns_multigrid *m)
{
    ns_matrix_apply(m->levels.fine, m->levels.components, m->d, m->work);
    ns_vector_add(m->size, -1, m->work, m->r);
}

/* Chebyshev's iteration on inv(D) A for the eigenvalues in [largest / range, largest]. It improves x, whose residual is
 * r, and leaves r without the last update d, which saves a product if r is not needed. */
static void smooth(ns_multigrid *m, double *x)
{
    const double least = m->largest / m->levels.range, centre = (m->largest + least) / 2, radius = centre - least;
    double rho = radius / centre;
    for (int step = 0; step < m->levels.smoothing; step++) {
        if (step > 0)
            update_residual(m);
        ns_vector_multiply(m->size, m->inverse_diagonal, m->r, m->work);
        if (step == 0) {
            ns_vector_combine(m->size, 1 / centre, m->work, 0, m->work, m->d);
        } else {
            const double next_rho = 1 / (2 * centre / radius - rho);
            ns_vector_combine(m->size, 2 * next_rho / radius, m->work, next_rho * rho, m->d, m->d);
            rho = next_rho;
        }
        ns_vector_add(m->size, 1, m->d, x);
    }
}

void ns_multigrid_apply(ns_multigrid *m, const double *b, double *x)
{
    const int components = m->levels.components;
    if (m->shared) {
        ns_petsc_cycle_apply(m->shared, b, x);
        return;
    }
    if (!m->size) {
        ns_factor_solve(m->factor, components, b, x);
        return;
    }
    ns_vector_copy(m->size, b, m->r);
    ns_vector_zero(m->size, x);
    smooth(m, x);
    if (!m->factor)
        return;
    update_residual(m);
    /* d = P inv(A_coarse) P' r */
    ns_matrix_apply(&m->restriction, components, m->r, m->coarse);
    ns_factor_solve(m->factor, components, m->coarse, m->coarse);
    ns_matrix_apply(m->levels.prolongation, components, m->coarse, m->d);
    ns_vector_add(m->size, 1, m->d, x);
    update_residual(m);
    smooth(m, x);
}
