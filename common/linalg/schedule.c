#include "schedule.h"

#include "ns/base/lanes.h"

#include <math.h>

enum {
    MIN_ROWS_TO_CUT = 2000, /* fewer are swept too quickly to repay a meeting of threads */
    LEAF_DIVISOR = 12,      /* leaves are cut down to this fraction of the rows, so that threads get even shares */
};

ns_status ns_schedule_create(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order,
                             const ns_dissection *top, ns_schedule *s)
{
    /* A cut adds no work to a sweep, however thick its separator is. */
    const ns_cut_rule rule = {.min_rows = NS_MAX(MIN_ROWS_TO_CUT, a->rows / LEAF_DIVISOR), .max_thickness = INFINITY};
    *s = (ns_schedule){.rows = a->rows, .tree = top ? *top : ns_dissection_start(a->rows)};
    NS_TRY(ns_dissection_extend(&s->tree, a, row_order, column_order, rule));
    /* `place` first marks the rows that start a branch. An empty branch may start after the last row. */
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
