#include "ns/linalg/factor.h"

#include "backend.h"
#include "blas.h"
#include "cholesky.h"
#include "lu.h"

#include <math.h>

struct ns_factor {
    ns_factor_kind kind;
    ns_pool symbolic;         /* what every factorisation of the pattern shares */
    const int *order;         /* [rows] */
    int *position;            /* [rows] the inverse of `order`; NULL before the first factorisation */
    ns_lu_analysis *analysis; /* NULL for Cholesky */
    ns_pool numeric;          /* what the next factorisation replaces */
    ns_packed_factors packed;
    int pieces;
    ns_petsc_factor *shared; /* in place of all the above, if the matrix has a team */
};

ns_status ns_order_dissect(const ns_matrix *pattern, int *order)
{
    return ns_cholesky_order(pattern, order);
}

static void release(void *object)
{
    ns_factor *factor = object;
    ns_pool_clear(&factor->numeric);
    ns_pool_clear(&factor->symbolic);
}

ns_status ns_factor_create(ns_pool *pool, ns_factor_kind kind, const int *order, ns_factor **factor)
{
    ns_factor *f;
    NS_TRY(ns_blas_prepare());
    NS_NEW(pool, f, 1);
    *f = (ns_factor){.kind = kind, .order = order, .pieces = 1};
    NS_TRY(ns_pool_defer(pool, release, f));
    if (kind == NS_FACTOR_LU || kind == NS_FACTOR_LU_SINGLE)
        NS_TRY(ns_lu_analysis_create(&f->symbolic, &f->analysis));
    *factor = f;
    return NS_OK;
}

void ns_matrix_equilibrate(const ns_matrix *a, double *scale)
{
    for (int i = 0; i < a->rows; i++) {
        const double diagonal = fabs(*ns_matrix_diagonal(a, i));
        scale[i] = diagonal > 0 ? 1 / sqrt(diagonal) : 0;
    }
    ns_spread_update(&a->by_row, scale);
    /* A row without a diagonal, such as a pressure's, gets a unit 2-norm over the columns that have a scale. */
    for (int i = 0; i < a->rows; i++) {
        if (scale[i] > 0)
            continue;
        double sum = 0;
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++)
            sum += a->value[e] * a->value[e] * scale[a->column[e]] * scale[a->column[e]];
        scale[i] = sum > 0 ? 1 / sqrt(sum) : 1;
    }
    ns_spread_update(&a->by_row, scale);
}

/* Computes the elimination order unless one was given, and inverts it. */
static ns_status prepare_order(ns_factor *factor, const ns_matrix *a)
{
    if (!factor->order) {
        int *order;
        NS_NEW(&factor->symbolic, order, a->rows);
        NS_TRY(ns_order_dissect(a, order));
        factor->order = order;
    }
    NS_NEW(&factor->symbolic, factor->position, a->rows);
    for (int k = 0; k < a->rows; k++)
        factor->position[factor->order[k]] = k;
    return NS_OK;
}

static ns_status compute_shared(ns_factor *factor, const ns_matrix *a)
{
    const ns_inversion method = factor->kind == NS_FACTOR_LAPLACIAN ? NS_BY_MULTIGRID
                                : factor->analysis                  ? NS_BY_LU
                                                                    : NS_BY_CHOLESKY;
    if (!factor->shared)
        NS_TRY(ns_petsc_factor_create(&factor->symbolic, method, a, &factor->shared));
    return ns_petsc_factor_compute(factor->shared, a);
}

ns_status ns_factor_compute(ns_factor *factor, const ns_matrix *a)
{
    if (ns_spread_team(&a->by_row))
        return compute_shared(factor, a);
    if (!factor->position)
        NS_TRY(prepare_order(factor, a));
    ns_pool_clear(&factor->numeric);
    double *scale;
    NS_NEW(&factor->numeric, scale, a->rows);
    ns_matrix_equilibrate(a, scale);
    const bool single = factor->kind == NS_FACTOR_CHOLESKY_SINGLE || factor->kind == NS_FACTOR_LU_SINGLE;
    const ns_ordered_matrix m = {a, scale, factor->order, factor->position, single};
    if (factor->analysis)
        return ns_lu_factorise(&factor->numeric, factor->analysis, &m, &factor->packed, &factor->pieces);
    return ns_cholesky_factorise(&factor->numeric, &m, &factor->packed);
}

int ns_factor_pieces(const ns_factor *factor)
{
    return factor->pieces;
}

void ns_factor_solve(ns_factor *factor, int components, const double *b, double *x)
{
    if (factor->shared)
        ns_petsc_factor_solve(factor->shared, components, b, x);
    else
        ns_packed_factors_solve(&factor->packed, components, b, x);
}

double ns_factor_energy(ns_factor *factor, int components, const double *b)
{
    return factor->shared ? ns_petsc_factor_solve(factor->shared, components, b, NULL)
                          : ns_packed_factors_energy(&factor->packed, components, b);
}
