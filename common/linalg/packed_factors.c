#include "packed_factors.h"

#include "sweep.h"

#include "ns/linalg/vector.h"

ns_status ns_packed_factors_create(ns_pool *pool, int rows, ns_packed_factors *f)
{
    *f = (ns_packed_factors){0};
    NS_NEW(pool, f->row_order, rows);
    NS_NEW(pool, f->column_order, rows);
    return NS_OK;
}

ns_status ns_packed_factors_schedule(ns_pool *pool, const ns_ordered_matrix *m, const ns_dissection *top,
                                     ns_packed_factors *f)
{
    NS_NEW(pool, f->row_scale, m->a->rows);
    NS_NEW(pool, f->column_scale, m->a->rows);
    for (int i = 0; i < m->a->rows; i++) {
        f->row_scale[i] = m->scale[f->row_order[i]];
        f->column_scale[i] = m->scale[f->column_order[i]];
    }
    NS_TRY(ns_schedule_create(pool, m->a, f->row_order, f->column_order, top, &f->schedule));
    NS_NEW(pool, f->work, (ptrdiff_t)NS_SWEEP_VECTORS * f->schedule.strips * NS_LANES);
    return NS_OK;
}

typedef struct job {
    const ns_packed_factors *factors;
    int components;
    const double *b;
    double *x;
} job;

/* work = inv(L) b in one branch's rows. The thread that sweeps them also gathers them, so they stay in its cache. */
static void sweep_forward(void *context, int branch)
{
    const job j = *(const job *)context;
    const ns_packed_factors *f = j.factors;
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

/* x = inv(U) work in one branch's rows. */
static void sweep_back(void *context, int branch)
{
    const job j = *(const job *)context;
    const ns_packed_factors *f = j.factors;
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

void ns_packed_factors_solve(ns_packed_factors *f, int components, const double *b, double *x)
{
    job j = {f, components, b, x};
    ns_dissection_walk(&f->schedule.tree, NS_LEAVES_FIRST, sweep_forward, &j);
    ns_dissection_walk(&f->schedule.tree, NS_ROOT_FIRST, sweep_back, &j);
}

double ns_packed_factors_energy(ns_packed_factors *f, int components, const double *b)
{
    ns_dissection_walk(&f->schedule.tree, NS_LEAVES_FIRST, sweep_forward, &(job){f, components, b, NULL});
    return ns_vector_dot(components * f->schedule.strips * NS_LANES, f->work, f->work);
}
