/* Facets of a plane mesh, joined into curves along which a quantity can be plotted. */
#ifndef NS_OUTLINE_H
#define NS_OUTLINE_H

#include "ns/view/snapshot.h"

typedef struct ns_station {
    int node;
    double distance;   /* along the curve */
    double tangent[3]; /* of unit length, towards a greater distance */
} ns_station;

/* Facets that hang together and have one name. It starts at the end with the smaller x, or else the smaller y. A closed
 * curve starts and ends at the vertex that is first by the same rule, and has the fluid on its left. */
typedef struct ns_outline {
    const char *name; /* a user's text */
    int count;
    ns_station *station; /* [count] */
} ns_outline;

/* outline[count]: the curves that facets[facets] make up. */
ns_status ns_trace_outlines(ns_pool *pool, const ns_snapshot *snapshot, const bool *facets, ns_outline **outline,
                            int *count);

#endif
