#include "blas.h"
#include "factor_parts.h"

#include "ns/lanes.h"
#include "ns/threads.h"
#include "ns/vector.h"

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
    ns_matrix_equilibrate(a, factor->scale);
    NS_TRY((factor->kind <= NS_FACTOR_CHOLESKY_SINGLE ? ns_cholmod_factorise : ns_lu_factorise)(factor, a));
    const int padded = factor->schedule.strips * NS_LANES;
    NS_NEW(&factor->numeric, factor->work, (ptrdiff_t)3 * padded);
    NS_NEW(&factor->numeric, factor->source, padded);
    NS_NEW(&factor->numeric, factor->source_scale, padded);
    NS_NEW(&factor->numeric, factor->result, a->rows);
    for (int i = 0; i < a->rows; i++) {
        const int place = factor->schedule.place[i];
        factor->source[place] = factor->row_order[i];
        factor->source_scale[place] = factor->scale[factor->row_order[i]];
        factor->result[factor->column_order[i]] = place;
    }
    return NS_OK;
}

int ns_factor_pieces(const ns_factor *factor)
{
    return factor->pieces;
}

/* out[i * out_step + c * out_gap] = scale[i] * in[from[i] * in_step + c * in_gap] */
typedef struct shuffle {
    const int *from;
    const double *scale, *in;
    double *out;
    int components, in_step, in_gap, out_step, out_gap;
} shuffle;

static double shuffle_part(const void *context, int first, int end)
{
    const shuffle s = *(const shuffle *)context;
    for (ptrdiff_t c = 0; c < s.components; c++) {
        const double *in = s.in + c * s.in_gap;
        double *out = s.out + c * s.out_gap;
#pragma GCC unroll 4
        for (ptrdiff_t i = first; i < end; i++)
            out[i * s.out_step] = s.scale[i] * in[(ptrdiff_t)s.from[i] * s.in_step];
    }
    return 0;
}

static void forward(ns_factor *f, int components, const double *b)
{
    const int stride = f->schedule.strips * NS_LANES;
    ns_over_parts(stride, 3 * components, shuffle_part,
                  &(shuffle){f->source, f->source_scale, b, f->work, components, components, 1, 1, stride});
    ns_triangle_solve(&f->schedule, &f->lower, components, f->work);
}

void ns_factor_solve(ns_factor *f, int components, const double *b, double *x)
{
    const int stride = f->schedule.strips * NS_LANES;
    forward(f, components, b);
    ns_triangle_solve(&f->schedule, &f->upper, components, f->work);
    ns_over_parts(f->schedule.rows, 3 * components, shuffle_part,
                  &(shuffle){f->result, f->scale, f->work, x, components, 1, stride, components, 1});
}

double ns_factor_energy(ns_factor *factor, int components, const double *b)
{
    forward(factor, components, b);
    return ns_vector_dot(components * factor->schedule.strips * NS_LANES, factor->work, factor->work);
}
