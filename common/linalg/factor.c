#include "blas.h"
#include "factor_parts.h"

#include "ns/base/lanes.h"
#include "ns/linalg/vector.h"

#include <math.h>

static void release(void *object)
{
    ns_factor *factor = object;
    ns_pool_clear(&factor->numeric);
    ns_pool_clear(&factor->lasting);
}

ns_status ns_factor_create(ns_pool *pool, ns_factor_kind kind, const int *order, ns_factor **factor)
{
    NS_TRY(ns_blas_prepare());
    NS_NEW(pool, *factor, 1);
    **factor = (ns_factor){.kind = kind, .order = order, .pieces = 1};
    return ns_pool_defer(pool, release, *factor);
}

void ns_matrix_equilibrate(const ns_matrix *a, double *scale)
{
    for (int i = 0; i < a->rows; i++) {
        const double diagonal = fabs(*ns_matrix_diagonal(a, i));
        scale[i] = diagonal > 0 ? 1 / sqrt(diagonal) : 0;
    }
    for (int i = 0; i < a->rows; i++) {
        if (scale[i] > 0)
            continue;
        double sum = 0;
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++)
            sum += a->value[e] * a->value[e] * scale[a->column[e]] * scale[a->column[e]];
        scale[i] = sum > 0 ? 1 / sqrt(sum) : 1;
    }
}

void ns_factor_scale_pivots(ns_factor *factor, int rows)
{
    for (int i = 0; i < rows; i++) {
        factor->row_scale[i] = factor->scale[factor->row_order[i]];
        factor->column_scale[i] = factor->scale[factor->column_order[i]];
    }
}

ns_status ns_factor_compute(ns_factor *factor, const ns_matrix *a)
{
    if (!factor->order) {
        int *order;
        NS_NEW(&factor->lasting, order, a->rows);
        NS_TRY(ns_order_dissect(a, order));
        factor->order = order;
    }
    ns_pool_clear(&factor->numeric);
    NS_NEW(&factor->numeric, factor->scale, a->rows);
    NS_NEW(&factor->numeric, factor->row_order, a->rows);
    NS_NEW(&factor->numeric, factor->column_order, a->rows);
    NS_NEW(&factor->numeric, factor->row_scale, a->rows);
    NS_NEW(&factor->numeric, factor->column_scale, a->rows);
    ns_matrix_equilibrate(a, factor->scale);
    NS_TRY((factor->kind <= NS_FACTOR_CHOLESKY_SINGLE ? ns_cholmod_factorise : ns_lu_factorise)(factor, a));
    NS_NEW(&factor->numeric, factor->work, (ptrdiff_t)3 * factor->schedule.strips * NS_LANES);
    return NS_OK;
}

int ns_factor_pieces(const ns_factor *factor)
{
    return factor->pieces;
}

typedef struct job {
    const ns_factor *factor;
    int components;
    const double *b;
    double *x;
} job;

/* A branch's thread moves that branch's entries to and from the work vectors, so that they stay in its cache. */
static void sweep_forward(void *context, int branch)
{
    const job j = *(const job *)context;
    const ns_factor *f = j.factor;
    const ptrdiff_t first = f->schedule.tree.branch[branch].first, end = f->schedule.tree.branch[branch].end;
    const ptrdiff_t stride = (ptrdiff_t)f->schedule.strips * NS_LANES;
    for (int c = 0; c < j.components; c++) {
        double *work = f->work + c * stride + f->schedule.place[first];
        ptrdiff_t i = first;
#pragma GCC unroll 4
        for (; i < end; i++)
            work[i - first] = f->row_scale[i] * j.b[(ptrdiff_t)f->row_order[i] * j.components + c];
        for (; (i - first) % NS_LANES; i++) /* a number that was not finite may have reached the padding */
            work[i - first] = 0;
    }
    ns_triangle_sweep(&f->schedule, &f->lower, branch, j.components, f->work);
}

static void sweep_back(void *context, int branch)
{
    const job j = *(const job *)context;
    const ns_factor *f = j.factor;
    const ptrdiff_t first = f->schedule.tree.branch[branch].first, end = f->schedule.tree.branch[branch].end;
    const ptrdiff_t stride = (ptrdiff_t)f->schedule.strips * NS_LANES;
    ns_triangle_sweep(&f->schedule, &f->upper, branch, j.components, f->work);
    for (int c = 0; c < j.components; c++) {
        const double *work = f->work + c * stride + f->schedule.place[first];
#pragma GCC unroll 4
        for (ptrdiff_t i = first; i < end; i++)
            j.x[(ptrdiff_t)f->column_order[i] * j.components + c] = f->column_scale[i] * work[i - first];
    }
}

void ns_factor_solve(ns_factor *f, int components, const double *b, double *x)
{
    job j = {f, components, b, x};
    ns_dissection_walk(&f->schedule.tree, true, sweep_forward, &j);
    ns_dissection_walk(&f->schedule.tree, false, sweep_back, &j);
}

double ns_factor_energy(ns_factor *f, int components, const double *b)
{
    ns_dissection_walk(&f->schedule.tree, true, sweep_forward, &(job){f, components, b, NULL});
    return ns_vector_dot(components * f->schedule.strips * NS_LANES, f->work, f->work);
}
