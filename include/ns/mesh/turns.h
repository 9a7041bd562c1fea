/* Where the normal of some walls turns, but too gently to make an edge. */
#ifndef NS_TURNS_H
#define NS_TURNS_H

#include "ns/mesh/mesh.h"

/* The squared sine of the angle from which two facets meet at an edge, and below which they are one wall. */
static const double ns_distinct_walls = 0.2;

typedef struct ns_turns {
    bool *rounded; /* [facets] the normal turns on it or at its vertices */
    bool kinked;   /* somewhere the true wall has a kink */
} ns_turns;

/* Among the chosen[facets]. */
ns_status ns_find_turns(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, ns_turns *turns);

#endif
