/* How a triangle's strips are stored: what pack.c writes and sweep.c reads. */
#ifndef NS_STRIPS_H
#define NS_STRIPS_H

#include "sweep.h"

#include "ns/base/lanes.h"

typedef float ns_floats __attribute__((vector_size(NS_LANES * sizeof(float))));

enum { NS_PREFETCH_BYTES = 4096 }; /* a sweep looks this far ahead, also at the end */
enum { NS_CHAINS = 4 };            /* independent sums in a sweep; a strip's columns are padded to a multiple */

/* Strips are stored in the order in which a sweep meets them. */
NS_INLINE int ns_strip_slot(const ns_schedule *s, const ns_triangle *t, int strip)
{
    return t->upper ? s->strips - 1 - strip : strip;
}

NS_INLINE ns_lanes ns_strip_load(const ns_triangle *t, const bool single, int64_t e)
{
    return single ? __builtin_convertvector(((const ns_floats *)t->value)[e], ns_lanes)
                  : ((const ns_lanes *)t->value)[e];
}

#endif
