/* A case with one of its constants a little lower and a little higher, for derivatives by that constant. */
#ifndef NS_VARIATION_H
#define NS_VARIATION_H

#include "ns/case/case.h"

typedef struct ns_variation {
    ns_case side[2];
    double width; /* the constant's value in the second less that in the first */
} ns_variation;

/* For the i-th name of sensitivity.to. Constants that are defined from it change with it. It fails for one that moves
 * the geometry or a `where`. */
ns_status ns_variation_create(ns_pool *pool, const ns_case *c, int i, ns_variation *variation);

#endif
