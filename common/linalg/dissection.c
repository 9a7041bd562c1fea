#include "dissection.h"

#include "ns/base/threads.h"

ns_dissection ns_dissection_start(int rows)
{
    return (ns_dissection){.count = 1, .branch = {{.end = rows}}};
}

/* reach[i]: the first row of the shortest closed range of rows that ends with i. Fill never leaves the profile. */
static ns_status find_reach(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order, int **out)
{
    int *reach, *position;
    NS_NEW(pool, reach, a->rows);
    NS_NEW(pool, position, a->rows);
    for (int i = 0; i < a->rows; i++)
        reach[i] = i, position[column_order[i]] = i;
    for (int i = 0; i < a->rows; i++)
        for (int64_t e = a->start[row_order[i]]; e < a->start[row_order[i] + 1]; e++) {
            const int j = position[a->column[e]], later = NS_MAX(i, j);
            reach[later] = NS_MIN(reach[later], i + j - later);
        }
    for (int i = 0; i < a->rows; i++) {
        int first = i;
        while (first > reach[i])
            first = reach[first - 1];
        reach[i] = first;
    }
    *out = reach;
    return NS_OK;
}

/* Cuts a range into independent parts [first, middle) and [middle, tail), and a tail that depends on both. */
static bool cut(const int *reach, const ns_branch *range, int *middle, int *tail)
{
    const int least = (range->end - range->first) / 8;
    for (*tail = range->end; *tail > range->first + 4 * least; --*tail) {
        *middle = reach[*tail - 1];
        while (*middle > range->first && *tail - *middle < least)
            *middle = reach[*middle - 1];
        if (*middle - range->first >= least)
            return true;
    }
    return false;
}

static void list_by_depth(ns_dissection *tree)
{
    for (int done = 0, listed = 1; done < listed; done++) {
        const int child = tree->branch[tree->sequence[done]].child;
        if (child)
            tree->sequence[listed++] = child, tree->sequence[listed++] = child + 1;
    }
}

ns_status ns_dissection_extend(ns_dissection *tree, const ns_matrix *a, const int *row_order, const int *column_order,
                               ns_cut_rule rule)
{
    NS_SCOPED ns_pool scratch = {0};
    int *reach = NULL;
    if (a->rows < rule.smallest)
        return NS_OK;
    NS_TRY(find_reach(&scratch, a, row_order, column_order, &reach));
    for (int b = 0; b < tree->count && tree->count + 2 <= NS_MOST_BRANCHES; b++) {
        const ns_branch leaf = tree->branch[b];
        int middle, tail;
        if (leaf.child || leaf.end - leaf.first < rule.smallest || !cut(reach, &leaf, &middle, &tail) ||
            (double)(leaf.end - tail) * (leaf.end - tail) > rule.thickest * (leaf.end - leaf.first))
            continue;
        tree->branch[b].first = tail, tree->branch[b].child = tree->count;
        tree->branch[tree->count++] = (ns_branch){leaf.first, middle, leaf.depth + 1, 0};
        tree->branch[tree->count++] = (ns_branch){middle, tail, leaf.depth + 1, 0};
    }
    list_by_depth(tree);
    return NS_OK;
}

typedef struct walk {
    int branch[NS_MOST_BRANCHES];
    void (*visit)(void *context, int branch);
    void *context;
} walk;

static void visit_one(const void *context, int turn)
{
    const walk *w = context;
    w->visit(w->context, w->branch[turn]);
}

void ns_dissection_walk(const ns_dissection *tree, bool upward, void (*visit)(void *context, int branch), void *context)
{
    const int deepest = tree->branch[tree->sequence[tree->count - 1]].depth;
    walk w = {.visit = visit, .context = context};
    int start[NS_MOST_BRANCHES + 1] = {0}, listed = 0;
    for (int round = 0; round <= deepest; start[++round] = listed)
        for (int i = 0; i < tree->count; i++)
            if (tree->branch[tree->sequence[i]].depth == (upward ? deepest - round : round))
                w.branch[listed++] = tree->sequence[i];
    ns_in_rounds(deepest + 1, start, visit_one, &w);
}
