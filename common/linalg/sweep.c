#include "sweep.h"

enum { CACHE_LINE_BYTES = 64 };

_Static_assert(NS_CHAINS == 4, "sweep_strips adds up four sums");

/* x[strip] = sum of value * x[column] for the strips [first, end), backwards in an upper triangle. */
NS_INLINE void sweep_strips(const ns_schedule *s, const ns_triangle *t, int first, int end, const bool single,
                            const int vectors, double *x)
{
    const int entry_bytes = single ? sizeof(ns_floats) : sizeof(ns_lanes);
    const ptrdiff_t stride = (ptrdiff_t)s->strips * NS_LANES;
    for (int i = first; i < end; i++) {
        const int strip = t->upper ? first + end - 1 - i : i, slot = ns_strip_slot(s, t, strip);
        ns_lanes sum[NS_SWEEP_VECTORS][NS_CHAINS];
        for (int v = 0; v < vectors; v++)
            for (int k = 0; k < NS_CHAINS; k++)
                sum[v][k] = (ns_lanes){0};
        for (int64_t e = t->start[slot]; e < t->start[slot + 1]; e += NS_CHAINS) {
            const char *ahead = (const char *)t->value + e * entry_bytes + NS_PREFETCH_BYTES;
            for (int line = 0; line < NS_CHAINS * entry_bytes; line += CACHE_LINE_BYTES)
                __builtin_prefetch(ahead + line);
            for (int k = 0; k < NS_CHAINS; k++)
                for (int v = 0; v < vectors; v++)
                    sum[v][k] += ns_strip_load(t, single, e + k) * x[v * stride + t->column[e + k]];
        }
        for (int v = 0; v < vectors; v++)
            ((ns_lanes *)(x + v * stride))[strip] = (sum[v][0] + sum[v][1]) + (sum[v][2] + sum[v][3]);
    }
}

/* Each call has constants for `single` and `vectors`, and so compiles to a loop of its own. */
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
