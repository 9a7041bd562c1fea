/* The state of a computation as plain bytes, so that a later process can go on with it. A module lists what it would
 * lose in one function, which serves for measuring, for saving and for restoring. */
#ifndef NS_MEMENTO_H
#define NS_MEMENTO_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct ns_memento {
    char *bytes; /* NULL while it is only measured */
    ptrdiff_t size;
    bool restoring;
} ns_memento;

static inline void ns_memento_move(ns_memento *memento, void *object, size_t size)
{
    if (memento->bytes && size)
        memcpy(memento->restoring ? object : memento->bytes + memento->size,
               memento->restoring ? memento->bytes + memento->size : object, size);
    memento->size += (ptrdiff_t)size;
}

/* An array that holds no pointers, or NULL. */
#define NS_RECALL(memento, array, count)                                                                               \
    ns_memento_move(memento, array, (array) ? (size_t)(count) * sizeof *(array) : 0)

#define NS_RECALL_ONE(memento, object) ns_memento_move(memento, &(object), sizeof(object))

#endif
