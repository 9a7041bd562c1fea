/* The state of a computation as a list of arrays, so that a later process can go on with it. A module lists what it
 * would lose in one function, which serves for measuring, for saving and for restoring. */
#ifndef NS_MEMENTO_H
#define NS_MEMENTO_H

#include <stddef.h>

struct ns_sharing;

typedef struct ns_memento {
    /* For `count` items of `size` bytes, which hold no pointers. Without a `sharing`, all ranks have the same ones. */
    void (*move)(void *context, void *items, ptrdiff_t count, size_t size, const struct ns_sharing *sharing);
    void *context;
} ns_memento;

typedef void (*ns_recall)(void *context, ns_memento *memento);

/* An array, or NULL, with `width` entries for each of `count` things that the ranks share out. */
#define NS_RECALL_SHARED(memento, array, count, width, sharing)                                                        \
    ((array) ? (memento)->move((memento)->context, array, count, (size_t)(width) * sizeof *(array), sharing) : (void)0)
#define NS_RECALL(memento, array, count) NS_RECALL_SHARED(memento, array, count, 1, NULL)
#define NS_RECALL_ONE(memento, object) (memento)->move((memento)->context, &(object), 1, sizeof(object), NULL)

#endif
