#include "dissection.h"

#include "ns/base/threads.h"

/* A cut is worth making only if it is fairly even. These are in eighths of the rows that it divides. */
enum { EIGHTHS = 8, MIN_CHILD_EIGHTHS = 1, MIN_CHILDREN_EIGHTHS = 4 };

ns_dissection ns_dissection_start(int rows)
{
    return (ns_dissection){.count = 1, .branch = {{.end = rows}}};
}

/* reach[i] is the greatest k <= i such that no entry couples the rows k to i with a row before k. Nor does an entry of
 * the factors then, since fill never leaves a matrix's profile. */
static ns_status find_reach(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order, int **out)
{
    int *reach, *position;
    NS_NEW(pool, reach, a->rows);
    NS_NEW(pool, position, a->rows);
    for (int i = 0; i < a->rows; i++) {
        reach[i] = i;
        position[column_order[i]] = i;
    }
    /* First the profile: the earliest row or column that each one is coupled with. */
    for (int i = 0; i < a->rows; i++)
        for (int64_t e = a->start[row_order[i]]; e < a->start[row_order[i] + 1]; e++) {
            const int j = position[a->column[e]];
            const int earlier = NS_MIN(i, j), later = NS_MAX(i, j);
            reach[later] = NS_MIN(reach[later], earlier);
        }
    /* Then each range grows by whole earlier ranges until it holds its last row's profile. */
    for (int i = 0; i < a->rows; i++) {
        int first = i;
        while (first > reach[i])
            first = reach[first - 1];
        reach[i] = first;
    }
    *out = reach;
    return NS_OK;
}

/* Cuts a range into independent children [first, middle) and [middle, separator), and the shortest separator that will
 * do. Returns whether there is such a cut. */
static bool find_cut(const int *reach, const ns_branch *range, int *middle, int *separator)
{
    const int eighth = (range->end - range->first) / EIGHTHS;
    const int min_child = MIN_CHILD_EIGHTHS * eighth;
    for (*separator = range->end; *separator > range->first + MIN_CHILDREN_EIGHTHS * eighth; --*separator) {
        *middle = reach[*separator - 1];
        while (*middle > range->first && *separator - *middle < min_child)
            *middle = reach[*middle - 1];
        if (*middle - range->first >= min_child)
            return true;
    }
    return false;
}

/* Fills in `sequence` by a breadth-first search. */
static void list_by_depth(ns_dissection *tree)
{
    for (int done = 0, listed = 1; done < listed; done++) {
        const int child = tree->branch[tree->sequence[done]].child;
        if (child) {
            tree->sequence[listed++] = child;
            tree->sequence[listed++] = child + 1;
        }
    }
}

ns_status ns_dissection_extend(ns_dissection *tree, const ns_matrix *a, const int *row_order, const int *column_order,
                               ns_cut_rule rule)
{
    NS_SCOPED ns_pool scratch = {0};
    int *reach = NULL;
    if (a->rows < rule.min_rows)
        return NS_OK;
    NS_TRY(find_reach(&scratch, a, row_order, column_order, &reach));
    for (int b = 0; b < tree->count && tree->count + 2 <= NS_MAX_BRANCHES; b++) {
        const ns_branch leaf = tree->branch[b];
        const int rows = leaf.end - leaf.first;
        int middle, separator;
        if (leaf.child || rows < rule.min_rows || !find_cut(reach, &leaf, &middle, &separator))
            continue;
        const double separator_rows = leaf.end - separator;
        if (separator_rows * separator_rows > rule.max_thickness * rows)
            continue;
        /* The leaf becomes the separator. Its children go to the end of the list, where this loop will meet them. */
        tree->branch[b].first = separator;
        tree->branch[b].child = tree->count;
        tree->branch[tree->count++] = (ns_branch){leaf.first, middle, leaf.depth + 1, 0};
        tree->branch[tree->count++] = (ns_branch){middle, separator, leaf.depth + 1, 0};
    }
    list_by_depth(tree);
    return NS_OK;
}

typedef struct walk {
    int branch[NS_MAX_BRANCHES];
    void (*visit)(void *context, int branch);
    void *context;
} walk;

static void visit_one(const void *context, int item)
{
    const walk *w = context;
    w->visit(w->context, w->branch[item]);
}

void ns_dissection_walk(const ns_dissection *tree, ns_walk_order order, void (*visit)(void *context, int branch),
                        void *context)
{
    const int deepest = tree->branch[tree->sequence[tree->count - 1]].depth;
    walk w = {.visit = visit, .context = context};
    int start[NS_MAX_BRANCHES + 1] = {0}, listed = 0;
    for (int round = 0; round <= deepest; round++) {
        const int depth = order == NS_LEAVES_FIRST ? deepest - round : round;
        for (int i = 0; i < tree->count; i++)
            if (tree->branch[tree->sequence[i]].depth == depth)
                w.branch[listed++] = tree->sequence[i];
        start[round + 1] = listed;
    }
    ns_in_rounds(deepest + 1, start, visit_one, &w);
}
