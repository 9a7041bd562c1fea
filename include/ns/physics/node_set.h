/* Nodes on the boundary at which something is prescribed. */
#ifndef NS_NODE_SET_H
#define NS_NODE_SET_H

#include "ns/linalg/spread.h"

/* The degree of a rule on facets that is exact for the product of two quadratics, with one to spare for a curved one.
 */
enum { NS_FACET_DEGREE = 5 };

/* In ascending order. */
typedef struct ns_node_set {
    int count, whole_count; /* on this rank, and on the whole mesh */
    const ns_sharing *sharing;
    int *node;      /* [count] */
    int *condition; /* [count] where sections meet, the later one */
    double (*x)[3]; /* [count] */
    int *index;     /* [all nodes] the place in this set, or -1 */
    bool *has;      /* [all nodes] */
} ns_node_set;

static inline ns_spread ns_node_set_spread(const ns_node_set *set, int components)
{
    return ns_spread_of(set->sharing, set->count, components);
}

#endif
