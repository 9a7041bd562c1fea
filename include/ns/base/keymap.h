/* Numbers small sets of indices (edges, faces) in the order in which they are first met. */
#ifndef NS_KEYMAP_H
#define NS_KEYMAP_H

#include "ns/base/pool.h"

typedef struct ns_keymap {
    ns_pool *pool;
    int count;
    int (*key)[3]; /* [count] ascending, padded with -1 */
    int *slot;     /* [slots] a number plus one, or zero */
    ptrdiff_t slots;
} ns_keymap;

/* Start from (ns_keymap){.pool = pool}. A set has 1 to 3 indices, in any order. */
ns_status ns_keymap_add(ns_keymap *map, int size, const int *indices, int *number);

/* The set's number, or -1. */
int ns_keymap_find(const ns_keymap *map, int size, const int *indices);

#endif
