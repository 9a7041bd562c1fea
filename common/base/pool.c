/* A pool is a list of objects, each with the function that releases it. */
#include "ns/base/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <unistd.h>
#endif

enum {
    VECTOR_BYTES = 64,         /* the alignment of ns_lanes */
    HUGE_PAGE_BYTES = 2 << 20, /* on x86-64 */
    MAPPED_BYTES = 32 << 20, /* blocks from this size on bypass malloc; the most that glibc's M_MMAP_THRESHOLD takes */
    HEAP_BYTES = 128 << 20,  /* address space that the heap starts with */
};

typedef struct ns_pool_entry {
    struct ns_pool_entry *older;
    void (*release)(void *);
    void *object;
    size_t bytes; /* of a block of memory; 0 for any other object */
} entry;

/* The largest blocks are mapped directly: untouched pages then cost nothing, and growing one copies nothing. */
static bool is_mapped(size_t bytes)
{
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
    return bytes >= MAPPED_BYTES;
#else
    return bytes == SIZE_MAX;
#endif
}

/* Asks for huge pages for a large block. Returns the block, or NULL if it is mmap's mark of failure. */
static void *with_huge_pages(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (memory != MAP_FAILED && bytes >= HUGE_PAGE_BYTES)
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory == MAP_FAILED ? NULL : memory;
}

static void *obtain(size_t bytes, bool zeroed)
{
    void *memory = NULL;
    if (is_mapped(bytes))
        return with_huge_pages(mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), bytes);
    if (posix_memalign(&memory, bytes >= HUGE_PAGE_BYTES ? HUGE_PAGE_BYTES : VECTOR_BYTES, bytes ? bytes : 1))
        return NULL;
    with_huge_pages(memory, bytes);
    return zeroed ? memset(memory, 0, bytes) : memory;
}

/* Like realloc, but aligned, and with zeros after the old bytes. */
static void *enlarged(void *memory, size_t old, size_t bytes)
{
#ifdef __linux__
    if (is_mapped(old))
        return with_huge_pages(mremap(memory, old, bytes, MREMAP_MAYMOVE), bytes);
#endif
    void *larger = obtain(bytes, true);
    if (larger) {
        memcpy(larger, memory, old);
        free(memory);
    }
    return larger;
}

void ns_pool_clear(ns_pool *pool)
{
    while (pool->newest) {
        entry *newest = pool->newest;
        pool->newest = newest->older;
        if (is_mapped(newest->bytes))
            munmap(newest->object, newest->bytes);
        else
            newest->release(newest->object);
        free(newest);
    }
}

void ns_pool_keep_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1); /* what one thread frees, another reuses */
    mallopt(M_MMAP_THRESHOLD, MAPPED_BYTES);
    mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES);
#ifndef __SANITIZE_ADDRESS__
    /* The start of the heap is reserved in one piece, so that the libraries' blocks get huge pages too. */
    char *const start = sbrk(0);
    mallopt(M_TOP_PAD, HEAP_BYTES);
    void *volatile block = malloc(HUGE_PAGE_BYTES);
    mallopt(M_TOP_PAD, HUGE_PAGE_BYTES);
    free(block);
    with_huge_pages(start, (size_t)((char *)sbrk(0) - start));
#endif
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

/* Whether the size in bytes cannot overflow, even after ns_pool_grow has added half. */
static bool fits(ptrdiff_t count, size_t size)
{
    return count >= 0 && (size_t)count <= PTRDIFF_MAX / 2 / size;
}

static void *add_block(ns_pool *pool, ptrdiff_t count, size_t size, bool zeroed)
{
    if (!fits(count, size) || ns_pool_defer(pool, free, NULL))
        return NULL;
    entry *added = pool->newest;
    added->object = obtain((size_t)count * size, zeroed);
    added->bytes = added->object ? (size_t)count * size : 0;
    return added->object;
}

void *ns_pool_allocate(ns_pool *pool, ptrdiff_t count, size_t size)
{
    return add_block(pool, count, size, true);
}

void *ns_pool_reserve(ns_pool *pool, ptrdiff_t count, size_t size)
{
    return add_block(pool, count, size, false);
}

void *ns_pool_pick(ns_pool *pool, const void *items, size_t size, int count, const int *number)
{
    char *picked = items ? ns_pool_allocate(pool, count, size) : NULL;
    for (int i = 0; picked && i < count; i++)
        memcpy(picked + (size_t)i * size, (const char *)items + (size_t)number[i] * size, size);
    return picked;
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
    /* Half as much again, so that growing by one item at a time takes linear time in all. */
    const size_t bytes = (size_t)(needed + needed / 2) * size;
    void *larger = enlarged(array, owner->bytes, bytes);
    if (!larger)
        return NULL;
    owner->object = larger;
    owner->bytes = bytes;
    return larger;
}

static void clear_inner(void *pool)
{
    ns_pool_clear(pool);
}

ns_status ns_pool_adopt(ns_pool *pool, ns_pool *inner)
{
    return ns_pool_defer(pool, clear_inner, inner);
}
