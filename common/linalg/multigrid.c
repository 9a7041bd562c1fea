#include "ns/linalg/multigrid.h"

#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"

#include <math.h>

struct ns_multigrid {
    ns_multigrid_levels levels;
    ns_matrix restriction;
    ns_factor *factor;
    int size;
    double largest;           /* a bound on the eigenvalues of inv(D) A */
    double *inverse_diagonal; /* [size] */
    double *r, *d, *work, *coarse;
};

ns_status ns_multigrid_create(ns_pool *pool, const ns_multigrid_levels *levels, ns_multigrid **multigrid)
{
    ns_multigrid *m;
    NS_NEW(pool, m, 1);
    *m = (ns_multigrid){.levels = *levels, .size = levels->fine ? levels->fine->rows * levels->components : 0};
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
    *multigrid = m;
    return NS_OK;
}

/* The power method on one component, from a fixed rough vector. */
static double largest_eigenvalue(ns_multigrid *m)
{
    const ns_matrix *a = m->levels.fine;
    double growth = 1;
    for (int i = 0; i < a->rows; i++) {
        m->r[i] = m->inverse_diagonal[i * m->levels.components];
        m->d[i] = (double)((uint32_t)i * 2654435761U >> 16) / 65536 - 0.4;
    }
    for (int iteration = 0; iteration < 25; iteration++) {
        ns_matrix_apply(a, 1, m->d, m->work);
        ns_vector_multiply(a->rows, m->r, m->work, m->work);
        const double norm = sqrt(ns_vector_dot(a->rows, m->work, m->work));
        growth = norm / sqrt(ns_vector_dot(a->rows, m->d, m->d));
        ns_vector_combine(a->rows, 1 / norm, m->work, 0, m->work, m->d);
    }
    return 1.15 * growth;
}

ns_status ns_multigrid_update(ns_multigrid *m)
{
    for (int i = 0; i < m->size; i++)
        m->inverse_diagonal[i] = 1 / *ns_matrix_diagonal(m->levels.fine, i / m->levels.components);
    if (m->size)
        m->largest = largest_eigenvalue(m);
    return m->factor ? ns_factor_compute(m->factor, m->levels.coarse) : NS_OK;
}

static void subtract_image(ns_multigrid *m, const double *x)
{
    ns_matrix_apply(m->levels.fine, m->levels.components, x, m->work);
    ns_vector_add(m->size, -1, m->work, m->r);
}

/* Improves x, whose residual is m->r. That residual is left one update, m->d, behind. */
static void smooth(ns_multigrid *m, double *x)
{
    const double least = m->largest / m->levels.range, centre = (m->largest + least) / 2, radius = centre - least;
    double rho = radius / centre;
    for (int step = 0; step < m->levels.smoothing; step++) {
        if (step)
            subtract_image(m, m->d);
        const double next = step ? 1 / (2 * centre / radius - rho) : rho;
        ns_vector_multiply(m->size, m->inverse_diagonal, m->r, m->work);
        ns_vector_combine(m->size, step ? 2 * next / radius : 1 / centre, m->work, step ? next * rho : 0,
                          step ? m->d : m->work, m->d);
        ns_vector_add(m->size, 1, m->d, x);
        rho = next;
    }
}

void ns_multigrid_apply(ns_multigrid *m, const double *b, double *x)
{
    const int components = m->levels.components;
    if (!m->size) {
        ns_factor_solve(m->factor, components, b, x);
        return;
    }
    ns_vector_copy(m->size, b, m->r);
    ns_vector_zero(m->size, x);
    smooth(m, x);
    if (!m->factor)
        return;
    subtract_image(m, m->d);
    ns_matrix_apply(&m->restriction, components, m->r, m->coarse);
    ns_factor_solve(m->factor, components, m->coarse, m->coarse);
    ns_matrix_apply(m->levels.prolongation, components, m->coarse, m->d);
    ns_vector_add(m->size, 1, m->d, x);
    subtract_image(m, m->d);
    smooth(m, x);
}
