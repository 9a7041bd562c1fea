/* How the ranks share out a set of things, such as the nodes or the cells of a mesh.
 *
 * Each thing has one owner. Other ranks may hold it too, as a ghost, and a rank's things are in the order of the whole
 * set. A NULL sharing stands for a process that has them all.
 *
 * For files, the whole set is also cut into slabs: one range of numbers for each rank, whoever owns them. */
#ifndef NS_SHARING_H
#define NS_SHARING_H

#include "ns/linalg/team.h"

typedef struct ns_sharing {
    const ns_team *team;
    int count, owned_count, whole_count;
    const int *whole;  /* [count] each one's number in the whole set */
    const bool *owned; /* [count] */
    int run_count;
    int (*run)[2]; /* [run_count] the first and the end of each range of owned ones */
    int slab_first, slab_count;
    struct ns_exchange *exchange;
} ns_sharing;

/* The arrays must outlive it. */
ns_status ns_sharing_create(ns_pool *pool, const ns_team *team, int count, int whole_count, const int *whole,
                            const bool *owned, const ns_sharing **sharing);

/* Of the things that are chosen[count], on which the ranks must agree. */
ns_status ns_sharing_subset(ns_pool *pool, const ns_sharing *sharing, const bool *chosen, const ns_sharing **subset);

static inline const ns_team *ns_sharing_team(const ns_sharing *sharing)
{
    return sharing ? sharing->team : NULL;
}

static inline bool ns_owns(const ns_sharing *sharing, int thing)
{
    return !sharing || sharing->owned[thing];
}

static inline int ns_whole_number(const ns_sharing *sharing, int thing)
{
    return sharing ? sharing->whole[thing] : thing;
}

/* Of a set of which this rank has `count`. */
static inline int ns_whole_count(const ns_sharing *sharing, int count)
{
    return sharing ? sharing->whole_count : count;
}

/* This rank's number for a thing of the whole set, or -1. */
int ns_sharing_find(const ns_sharing *sharing, int whole);

/* In the functions below, an array has an item of `size` bytes for each thing. This gives the ghosts their owners'. */
void ns_sharing_update(const ns_sharing *sharing, size_t size, void *items);

/* These two need a sharing that is not NULL. The second fills the ghosts too. */
void ns_sharing_to_slab(const ns_sharing *sharing, size_t size, const void *items, void *slab);
void ns_sharing_from_slab(const ns_sharing *sharing, size_t size, const void *slab, void *items);

/* The array for the whole set, on every rank; and this rank's items of such an array. Both return their argument if
 * that or the sharing is NULL, and otherwise NULL only if memory is short. */
void *ns_sharing_collect(ns_pool *pool, const ns_sharing *sharing, size_t size, void *items);
void *ns_sharing_restrict(ns_pool *pool, const ns_sharing *sharing, size_t size, void *whole);

/* They replace a pointer to an array that has `width` entries for each thing. */
#define NS_COLLECT(pool, sharing, width, pointer) NS_REPLACE_BY(ns_sharing_collect, pool, sharing, width, pointer)
#define NS_RESTRICT(pool, sharing, width, pointer) NS_REPLACE_BY(ns_sharing_restrict, pool, sharing, width, pointer)
#define NS_REPLACE_BY(function, pool, sharing, width, pointer)                                                         \
    do {                                                                                                               \
        void *const ns_replaced = function(pool, sharing, (size_t)(width) * sizeof *(pointer), pointer);               \
        if ((pointer) && !ns_replaced)                                                                                 \
            return ns_out_of_memory();                                                                                 \
        (pointer) = ns_replaced;                                                                                       \
    } while (0)

#endif
