/* The pieces that matrix-free kernels are built from, for NS_LANES cells at a time.
 * Callers pass `dim`, `nodes` and `components` as constants, and the compiler unrolls each loop. */
#ifndef NS_BATCH_H
#define NS_BATCH_H

#include "ns/fem/region.h"
#include "ns/fem/space.h"

/* Clang unrolls these loops by itself, and with its sanitizers the pragma makes it take minutes. */
#ifdef __clang__
#define NS_UNROLL
#else
#define NS_UNROLL _Pragma("GCC unroll 20")
#endif

/* The geometry at one quadrature point. */
typedef struct ns_frame {
    const ns_lanes *inverse; /* [j * dim + k] = d lambda_{j+1} / d x_k */
    const ns_lanes *normal;  /* on a side */
    ns_lanes weight;
} ns_frame;

NS_INLINE ns_frame ns_frame_at(const int dim, const ns_region *region, const ns_batch *batch, int q)
{
    const ns_lanes *record = batch->geometry + q * batch->stride;
    return (ns_frame){record, record + dim * dim + 1, record[dim * dim] * region->rule.weight[q]};
}

NS_INLINE const double *ns_table_at(const ns_table *table, const ns_batch *batch, int q)
{
    return table->entry + (NS_MAX(batch->side, 0) * table->points + q) * table->row;
}

/* Two components lie side by side, so they move as one and are sorted into lanes by shuffles. */
typedef double ns_couple __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));

#if defined(__clang__) || __GNUC__ >= 12
#define NS_SHUFFLES 1
#define NS_SHUFFLE __builtin_shufflevector

#if NS_LANE_COUNT == 8
#define NS_EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14
#define NS_ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15
#define NS_FIRST_COUPLES 0, 8, 1, 9, 2, 10, 3, 11
#define NS_LAST_COUPLES 4, 12, 5, 13, 6, 14, 7, 15
#else
#define NS_EVEN_LANES 0, 2, 4, 6
#define NS_ODD_LANES 1, 3, 5, 7
#define NS_FIRST_COUPLES 0, 4, 1, 5
#define NS_LAST_COUPLES 2, 6, 3, 7
#endif

#define NS_TWO_COUPLES(at) NS_SHUFFLE(*(const ns_couple *)(at)[0], *(const ns_couple *)(at)[1], 0, 1, 2, 3)

NS_INLINE ns_lanes ns_load_couples(const double *const at[NS_LANES / 2])
{
#if NS_LANE_COUNT == 8
    return NS_SHUFFLE(NS_TWO_COUPLES(at), NS_TWO_COUPLES(at + 2), 0, 1, 2, 3, 4, 5, 6, 7);
#else
    return NS_TWO_COUPLES(at);
#endif
}
#endif

NS_INLINE ns_lanes ns_load_component(const double *const at[NS_LANES], int c)
{
#if NS_LANE_COUNT == 8
    return (ns_lanes){at[0][c], at[1][c], at[2][c], at[3][c], at[4][c], at[5][c], at[6][c], at[7][c]};
#else
    return (ns_lanes){at[0][c], at[1][c], at[2][c], at[3][c]};
#endif
}

/* local[node * components + c] = the field's coefficients on each cell. */
NS_INLINE void ns_gather(const int nodes, const int components, const ns_space *space, const ns_batch *batch,
                         const double *restrict field, ns_lanes *restrict local)
{
    const int *index[NS_LANES];
    for (int lane = 0; lane < NS_LANES; lane++)
        index[lane] = space->node + (ptrdiff_t)batch->cell[lane] * nodes;
    for (int i = 0; i < nodes; i++) {
        const double *at[NS_LANES];
        for (int lane = 0; lane < NS_LANES; lane++)
            at[lane] = field + (ptrdiff_t)index[lane][i] * components;
#ifdef NS_SHUFFLES
        if (components == 2) {
            const ns_lanes low = ns_load_couples(at), high = ns_load_couples(at + NS_LANES / 2);
            local[2 * i] = NS_SHUFFLE(low, high, NS_EVEN_LANES);
            local[2 * i + 1] = NS_SHUFFLE(low, high, NS_ODD_LANES);
            continue;
        }
#endif
        for (int c = 0; c < components; c++)
            local[i * components + c] = ns_load_component(at, c);
    }
}

NS_INLINE void ns_scatter_add(const int nodes, const int components, const ns_space *space, const ns_batch *batch,
                              const ns_lanes *restrict local, double *restrict field)
{
#ifdef NS_SHUFFLES
    if (components == 2) {
        ns_lanes couples[NS_MAX_NODES][2];
        for (int i = 0; i < nodes; i++) {
            couples[i][0] = NS_SHUFFLE(local[2 * i], local[2 * i + 1], NS_FIRST_COUPLES);
            couples[i][1] = NS_SHUFFLE(local[2 * i], local[2 * i + 1], NS_LAST_COUPLES);
        }
        for (int lane = 0; lane < batch->count; lane++) {
            const int *index = space->node + (ptrdiff_t)batch->cell[lane] * nodes;
            NS_UNROLL
            for (int i = 0; i < nodes; i++)
                ((ns_couple *)field)[index[i]] += ((const ns_couple *)couples[i])[lane];
        }
        return;
    }
#endif
    for (int lane = 0; lane < batch->count; lane++) {
        const int *index = space->node + (ptrdiff_t)batch->cell[lane] * nodes;
        NS_UNROLL
        for (int i = 0; i < nodes; i++)
            for (int c = 0; c < components; c++)
                field[(ptrdiff_t)index[i] * components + c] +=
                    ((const double *)local)[(i * components + c) * NS_LANES + lane];
    }
}

NS_INLINE void ns_clear(const int count, ns_lanes *local)
{
    NS_UNROLL
    for (int i = 0; i < count; i++)
        local[i] = (ns_lanes){0};
}

NS_INLINE void ns_value_at(const int dim, const int nodes, const int components, const double *row,
                           const ns_lanes *local, ns_lanes *value)
{
    for (int c = 0; c < components; c++)
        value[c] = local[c] * row[0];
    NS_UNROLL
    for (int i = 1; i < nodes; i++)
        for (int c = 0; c < components; c++)
            value[c] += local[i * components + c] * row[i * (dim + 1)];
}

/* gradient[c][k] = d_k of component c of a velocity. */
NS_INLINE void ns_gradient_at(const int dim, const int nodes, const double *row, const ns_frame *frame,
                              const ns_lanes *local, ns_lanes gradient[3][3])
{
    ns_lanes reference[3][3];
    for (int j = 0; j < dim; j++)
        ns_value_at(dim, nodes, dim, row + 1 + j, local, reference[j]);
    for (int c = 0; c < dim; c++)
        for (int k = 0; k < dim; k++) {
            gradient[c][k] = reference[0][c] * frame->inverse[k];
            for (int j = 1; j < dim; j++)
                gradient[c][k] += reference[j][c] * frame->inverse[j * dim + k];
        }
}

/* local += weight * (value . v), for each basis function v. */
NS_INLINE void ns_test_value(const int dim, const int nodes, const int components, const double *row,
                             const ns_frame *frame, const ns_lanes *value, ns_lanes *local)
{
    for (int c = 0; c < components; c++) {
        const ns_lanes weighted = value[c] * frame->weight;
        NS_UNROLL
        for (int i = 0; i < nodes; i++)
            local[i * components + c] += weighted * row[i * (dim + 1)];
    }
}

/* local += weight * (value . v + flux : grad v), for each velocity basis function v. */
NS_INLINE void ns_test_velocity(const int dim, const int nodes, const double *row, const ns_frame *frame,
                                const ns_lanes *value, ns_lanes flux[3][3], ns_lanes *local)
{
    for (int c = 0; c < dim; c++) {
        ns_lanes term[4] = {value[c] * frame->weight};
        for (int j = 0; j < dim; j++) {
            term[1 + j] = flux[c][0] * frame->inverse[j * dim];
            for (int k = 1; k < dim; k++)
                term[1 + j] += flux[c][k] * frame->inverse[j * dim + k];
            term[1 + j] *= frame->weight;
        }
        NS_UNROLL
        for (int i = 0; i < nodes; i++)
            for (int j = 0; j <= dim; j++)
                local[i * dim + c] += term[j] * row[i * (dim + 1) + j];
    }
}

NS_INLINE ns_lanes ns_lanes_dot(const int dim, const ns_lanes *a, const ns_lanes *b)
{
    ns_lanes sum = a[0] * b[0];
    for (int k = 1; k < dim; k++)
        sum += a[k] * b[k];
    return sum;
}

/* x where `condition` is negative, and 0 elsewhere. */
NS_INLINE ns_lanes ns_where_negative(ns_lanes condition, ns_lanes x)
{
    for (int lane = 0; lane < NS_LANES; lane++)
        x[lane] = condition[lane] < 0 ? x[lane] : 0;
    return x;
}

#endif
