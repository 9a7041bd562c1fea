#include "ns/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { VECTOR_BYTES = 64, HUGE_PAGE_BYTES = 2 << 20 };

typedef struct ns_pool_entry {
    struct ns_pool_entry *older;
    void (*release)(void *);
    void *object;
    size_t bytes;
} entry;

void ns_pool_clear(ns_pool *pool)
{
    while (pool->newest) {
        entry *newest = pool->newest;
        pool->newest = newest->older;
        newest->release(newest->object);
        free(newest);
    }
}

void ns_pool_keep_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

ns_status ns_pool_defer(ns_pool *pool, void (*release)(void *), void *object)
{
    entry *added = malloc(sizeof *added);
    if (!added) {
        release(object);
        return ns_out_of_memory();
    }
    *added = (entry){pool->newest, release, object, 0};
    pool->newest = added;
    return NS_OK;
}

static void *zeroed(size_t bytes)
{
    const bool huge = bytes >= HUGE_PAGE_BYTES;
    void *memory = NULL;
    if (posix_memalign(&memory, huge ? HUGE_PAGE_BYTES : VECTOR_BYTES, bytes ? bytes : 1))
        return NULL;
#ifdef MADV_HUGEPAGE
    if (huge)
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memset(memory, 0, bytes);
}

static bool fits(ptrdiff_t count, size_t size)
{
    return count >= 0 && (size_t)count <= PTRDIFF_MAX / 2 / size;
}

void *ns_pool_allocate(ns_pool *pool, ptrdiff_t count, size_t size)
{
    void *memory = fits(count, size) ? zeroed((size_t)count * size) : NULL;
    if (!memory || ns_pool_defer(pool, free, memory))
        return NULL;
    pool->newest->bytes = (size_t)count * size;
    return memory;
}

void *ns_pool_grow(ns_pool *pool, void *array, ptrdiff_t needed, size_t size)
{
    if (!array)
        return ns_pool_allocate(pool, needed, size);
    entry *owner = pool->newest;
    while (owner && owner->object != array)
        owner = owner->older;
    if (!owner || !fits(needed, size))
        return NULL;
    if ((size_t)needed * size <= owner->bytes)
        return array;
    const size_t bytes = (size_t)(needed + needed / 2) * size;
    void *larger = zeroed(bytes);
    if (!larger)
        return NULL;
    memcpy(larger, array, owner->bytes);
    free(array);
    owner->object = larger;
    owner->bytes = bytes;
    return larger;
}
