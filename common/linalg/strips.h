/* A triangular matrix in strips of NS_LANES rows: what pack.c writes and sweep.c reads.
 *
 * With D a strip's diagonal block and V the rest of its rows, substitution is x[strip] <- inv(D) (x[strip] - V x). So a
 * strip stores the columns of inv(D), and then the nonzero columns of -inv(D) V. */
#ifndef NS_STRIPS_H
#define NS_STRIPS_H

#include "schedule.h"

#include "ns/base/lanes.h"

typedef float ns_floats __attribute__((vector_size(NS_LANES * sizeof(float))));

enum { NS_PREFETCH_BYTES = 4096 }; /* a sweep looks this far ahead, also at the end */
enum { NS_CHAINS = 4 };            /* independent sums in a sweep; a strip's columns are padded to a multiple */

typedef struct ns_triangle {
    bool upper, single;
    int64_t *start; /* [strips + 1] by slot */
    int *column;    /* [start[strips]] places in a work vector */
    void *value;    /* [start[strips] * NS_LANES], floats if `single`, else doubles */
} ns_triangle;

/* Strips are stored in the order in which a sweep meets them. This maps a strip to its slot, and a slot to its strip.
 */
NS_INLINE int ns_strip_slot(const ns_schedule *s, const ns_triangle *t, int strip)
{
    return t->upper ? s->strips - 1 - strip : strip;
}

/* Stored column e, in double precision. */
NS_INLINE ns_lanes ns_strip_load(const ns_triangle *t, const bool single, int64_t e)
{
    return single ? __builtin_convertvector(((const ns_floats *)t->value)[e], ns_lanes)
                  : ((const ns_lanes *)t->value)[e];
}

#endif
