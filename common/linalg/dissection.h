/* The top of an elimination tree: ranges of rows that threads can work on at the same time. */
#ifndef NS_DISSECTION_H
#define NS_DISSECTION_H

#include "ns/linalg/matrix.h"

enum { NS_MAX_BRANCHES = 63 }; /* a binary tree with 32 leaves */

/* A leaf, or the rows that separate two subtrees. They are coupled only to ancestors' and descendants' rows. */
typedef struct ns_branch {
    int first, end; /* the positions of its own rows in the elimination order */
    int depth;
    int child; /* the first of two, or 0 */
} ns_branch;

typedef struct ns_dissection {
    int count;
    ns_branch branch[NS_MAX_BRANCHES]; /* the root first */
    int sequence[NS_MAX_BRANCHES];     /* the branches by depth, and then by their rows */
} ns_dissection;

/* One leaf. */
ns_dissection ns_dissection_start(int rows);

typedef struct ns_cut_rule {
    int min_rows;         /* a leaf with fewer rows stays whole */
    double max_thickness; /* and so does one with a greater (rows of its separator)^2 / (its rows) */
} ns_cut_rule;

/* Cuts the leaves further, for the matrix whose entry (i, j) is a[row_order[i], column_order[j]]. */
ns_status ns_dissection_extend(ns_dissection *tree, const ns_matrix *a, const int *row_order, const int *column_order,
                               ns_cut_rule rule);

typedef enum ns_walk_order { NS_LEAVES_FIRST, NS_ROOT_FIRST } ns_walk_order;

/* Calls visit(context, branch) for every branch, one depth at a time. Threads share the branches of a depth. */
void ns_dissection_walk(const ns_dissection *tree, ns_walk_order order, void (*visit)(void *context, int branch),
                        void *context);

#endif
