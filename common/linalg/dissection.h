/* The top of an elimination tree: ranges of rows that threads can work on at the same time. */
#ifndef NS_DISSECTION_H
#define NS_DISSECTION_H

#include "ns/linalg/matrix.h"

enum { NS_MOST_BRANCHES = 63 };

/* A leaf, or the rows that separate two subtrees. They are coupled only to ancestors' and descendants' rows. */
typedef struct ns_branch {
    int first, end; /* its own turns in the order of elimination */
    int depth;
    int child; /* the first of two, or 0 */
} ns_branch;

typedef struct ns_dissection {
    int count;
    ns_branch branch[NS_MOST_BRANCHES]; /* the root first */
    int sequence[NS_MOST_BRANCHES];     /* the branches by depth, and then by their rows */
} ns_dissection;

/* One leaf. */
ns_dissection ns_dissection_start(int rows);

typedef struct ns_cut_rule {
    int smallest;    /* a leaf with fewer rows stays whole */
    double thickest; /* and so does one whose separator's rows, squared, are more than this many times its own */
} ns_cut_rule;

/* Cuts the leaves further, for the matrix whose entry (i, j) is a[row_order[i], column_order[j]]. */
ns_status ns_dissection_extend(ns_dissection *tree, const ns_matrix *a, const int *row_order, const int *column_order,
                               ns_cut_rule rule);

/* Calls visit(context, branch) on threads: each branch after its children if `upward`, and else before them. */
void ns_dissection_walk(const ns_dissection *tree, bool upward, void (*visit)(void *context, int branch),
                        void *context);

#endif
