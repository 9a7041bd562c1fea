/* Ownership: every object lives in a pool, and clearing the pool releases them all, newest first.
 * A function that takes a pool leaves its results there, also when it fails half way. */
#ifndef NS_POOL_H
#define NS_POOL_H

#include "ns/base/status.h"

typedef struct ns_pool {
    struct ns_pool_entry *newest;
} ns_pool;

/* `NS_SCOPED ns_pool scratch = {0};` is cleared on every path out of its block. */
#define NS_SCOPED __attribute__((cleanup(ns_pool_clear)))

void ns_pool_clear(ns_pool *pool);

/* Asks the C library for huge pages, and to reuse freed blocks: touching fresh small pages can take a fifth of a short
 * run. */
void ns_pool_keep_memory(void);

/* Zeroed memory, aligned for vector loads; NULL if there is none. */
void *ns_pool_allocate(ns_pool *pool, ptrdiff_t count, size_t size);

/* The same, but not zeroed: for a large array that is written whole before it is read. */
void *ns_pool_reserve(ns_pool *pool, ptrdiff_t count, size_t size);

/* A new array of items[number[i]] for i < count; NULL if `items` is, or if memory is short. */
void *ns_pool_pick(ns_pool *pool, const void *items, size_t size, int count, const int *number);

/* Makes room for `needed` items in `array`, which is NULL or from this pool. It may move; NULL if memory is short. */
void *ns_pool_grow(ns_pool *pool, void *array, ptrdiff_t needed, size_t size);

/* Has release(object) called when the pool is cleared, or at once if that cannot be recorded. */
ns_status ns_pool_defer(ns_pool *pool, void (*release)(void *), void *object);

/* Has `inner` cleared when the pool is. */
ns_status ns_pool_adopt(ns_pool *pool, ns_pool *inner);

#define NS_NEW(pool, pointer, count)                                                                                   \
    do {                                                                                                               \
        (pointer) = ns_pool_allocate(pool, count, sizeof(__typeof__(*(pointer))));                                     \
        if (!(pointer))                                                                                                \
            return ns_out_of_memory();                                                                                 \
    } while (0)

#define NS_GROW(pool, pointer, needed)                                                                                 \
    do {                                                                                                               \
        void *const ns_grown = ns_pool_grow(pool, (void *)(pointer), needed, sizeof *(pointer));                       \
        if (!ns_grown)                                                                                                 \
            return ns_out_of_memory();                                                                                 \
        (pointer) = ns_grown;                                                                                          \
    } while (0)

#endif
