#include "mark.h"

#include "planned_marking.h"

#include "ns/linalg/vector.h"

#include <math.h>
#include <stdlib.h>

typedef struct ranked {
    double indicator;
    int cell;
} ranked;

static int largest_first(const void *left, const void *right)
{
    const ranked *a = left, *b = right;
    return a->indicator != b->indicator ? (a->indicator < b->indicator) - (a->indicator > b->indicator)
                                        : a->cell - b->cell;
}

ns_status ns_mark(ns_pool *pool, const ns_case *c, int cells, const double *indicator, int **cuts)
{
    NS_SCOPED ns_pool scratch = {0};
    ranked *order;
    NS_NEW(&scratch, order, cells);
    for (int cell = 0; cell < cells; cell++)
        order[cell] = (ranked){indicator[cell], cell};
    qsort(order, (size_t)cells, sizeof *order, largest_first);

    const bool by_share = c->adapt.marking == NS_MARKING_DORFLER;
    const double total = ns_vector_sum(cells, indicator);
    const double rounding = 1e-9; /* of a fraction that is meant to give a whole number of cells */
    double sum = 0;
    int count = 0;
    do
        sum += order[count++].indicator;
    while (count < cells &&
           (by_share ? sum < c->adapt.fraction * total : count < c->adapt.fraction * cells - rounding));

    /* At a singular corner one bisection gains little, and the cells there stand far above the rest level after level.
     * Each doubling above the mean of the marked cells, or of the largest tenth, earns one more. */
    int peers = count;
    for (; peers < cells / 10; peers++)
        sum += order[peers].indicator;
    NS_NEW(pool, *cuts, cells);
    for (int i = 0; i < count; i++) {
        const double excess = sum > 0 ? order[i].indicator * peers / sum : 1;
        (*cuts)[order[i].cell] = (int)fmin(1 + log2(fmax(excess / 2, 1)), c->adapt.max_cuts);
    }
    return NS_OK;
}

ns_status ns_level_mark(ns_pool *pool, const ns_level *level, const ns_boundary *boundary, ns_marks *marks)
{
    const int cells = boundary->mesh->cell_count;
    *marks = (ns_marks){0};
    if (level->c->adapt.marking == NS_MARKING_PLANNED)
        NS_TRY(ns_plan_marks(pool, level, boundary, marks));
    else
        NS_TRY(ns_mark(pool, level->c, cells, level->estimate->indicator, &marks->cuts));
    const bool all =
        ns_level_is_within(level) && (ns_level_doubts(level) & (NS_DOUBT_MESH | NS_DOUBTS_OF_CELLS)) == NS_DOUBT_MESH;
    for (int cell = 0; all && cell < cells; cell++)
        marks->cuts[cell] = NS_MAX(marks->cuts[cell], 1);
    return NS_OK;
}
