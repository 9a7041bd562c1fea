#include "strips.h"

#include <math.h>

enum { CACHE_LINE = 64 };

ns_status ns_schedule_create(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order,
                             const ns_dissection *top, ns_schedule *s)
{
    enum { SMALLEST_CUT = 2000, BRANCHES = 12 };
    *s = (ns_schedule){.rows = a->rows, .tree = top ? *top : ns_dissection_start(a->rows)};
    NS_TRY(ns_dissection_extend(&s->tree, a, row_order, column_order,
                                (ns_cut_rule){NS_MAX(SMALLEST_CUT, a->rows / BRANCHES), INFINITY}));
    /* Each branch starts a new strip. */
    NS_NEW(pool, s->place, a->rows + 1);
    for (int b = 0; b < s->tree.count; b++)
        s->place[s->tree.branch[b].first] = 1;
    int next = 0;
    for (int i = 0; i < a->rows; i++) {
        if (s->place[i])
            next += (NS_LANES - next % NS_LANES) % NS_LANES;
        s->place[i] = next++;
    }
    s->strips = (next + NS_LANES - 1) / NS_LANES;
    return NS_OK;
}

NS_INLINE void sweep_strips(const ns_schedule *s, const ns_triangle *t, int first, int end, const bool single,
                            const int vectors, double *x)
{
    const int entry_bytes = single ? sizeof(ns_floats) : sizeof(ns_lanes);
    const ptrdiff_t stride = (ptrdiff_t)s->strips * NS_LANES;
    for (int turn = first; turn < end; turn++) {
        const int strip = t->upper ? first + end - 1 - turn : turn, slot = ns_strip_slot(s, t, strip);
        ns_lanes sum[3][NS_CHAINS];
        for (int v = 0; v < vectors; v++)
            for (int k = 0; k < NS_CHAINS; k++)
                sum[v][k] = (ns_lanes){0};
        for (int64_t e = t->start[slot]; e < t->start[slot + 1]; e += NS_CHAINS) {
            const char *ahead = (const char *)t->value + e * entry_bytes + NS_PREFETCH_BYTES;
            for (int line = 0; line < NS_CHAINS * entry_bytes; line += CACHE_LINE)
                __builtin_prefetch(ahead + line);
            for (int k = 0; k < NS_CHAINS; k++)
                for (int v = 0; v < vectors; v++)
                    sum[v][k] += ns_strip_load(t, single, e + k) * x[v * stride + t->column[e + k]];
        }
        for (int v = 0; v < vectors; v++)
            ((ns_lanes *)(x + v * stride))[strip] = (sum[v][0] + sum[v][1]) + (sum[v][2] + sum[v][3]);
    }
}

NS_CLONED static void sweep(const ns_schedule *s, const ns_triangle *t, int first, int end, int vectors, double *x)
{
    if (vectors == 1)
        t->single ? sweep_strips(s, t, first, end, true, 1, x) : sweep_strips(s, t, first, end, false, 1, x);
    else if (vectors == 2)
        t->single ? sweep_strips(s, t, first, end, true, 2, x) : sweep_strips(s, t, first, end, false, 2, x);
    else
        t->single ? sweep_strips(s, t, first, end, true, 3, x) : sweep_strips(s, t, first, end, false, 3, x);
}

void ns_triangle_sweep(const ns_schedule *s, const ns_triangle *triangle, int branch, int vectors, double *x)
{
    const ns_branch *b = &s->tree.branch[branch];
    if (b->first < b->end)
        sweep(s, triangle, s->place[b->first] / NS_LANES, s->place[b->end - 1] / NS_LANES + 1, vectors, x);
}
