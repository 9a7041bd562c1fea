#include "ns/linalg/sharing.h"

#include "backend.h"

#include <stdlib.h>
#include <string.h>

static ns_status find_runs(ns_pool *pool, ns_sharing *s)
{
    for (int i = 0; i < s->count; i++) {
        if (!s->owned[i])
            continue;
        if (i == 0 || !s->owned[i - 1]) {
            NS_GROW(pool, s->run, s->run_count + 1);
            s->run[s->run_count++][0] = i;
        }
        s->run[s->run_count - 1][1] = i + 1;
        s->owned_count++;
    }
    return NS_OK;
}

ns_status ns_sharing_create(ns_pool *pool, const ns_team *team, int count, int whole_count, const int *whole,
                            const bool *owned, const ns_sharing **sharing)
{
    ns_sharing *s;
    NS_NEW(pool, s, 1);
    *sharing = s;
    *s = (ns_sharing){.team = team, .count = count, .whole_count = whole_count, .whole = whole, .owned = owned};
    s->slab_first = (int)((int64_t)whole_count * team->rank / team->size);
    s->slab_count = (int)((int64_t)whole_count * (team->rank + 1) / team->size) - s->slab_first;
    NS_TRY(find_runs(pool, s));
    return ns_petsc_exchange_create(pool, s, &s->exchange);
}

/* number[count]: of each chosen thing among the chosen. The slabs are in order, so they are counted there. */
static ns_status number_chosen(const ns_sharing *s, const bool *chosen, int *number, int *total)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *in_slab;
    int *slab;
    double *counts;
    NS_NEW(&scratch, in_slab, s->slab_count);
    NS_NEW(&scratch, slab, s->slab_count);
    NS_NEW(&scratch, counts, s->team->size);
    ns_sharing_to_slab(s, sizeof *chosen, chosen, in_slab);
    for (int i = 0; i < s->slab_count; i++)
        counts[s->team->rank] += in_slab[i];
    ns_team_sums(s->team, s->team->size, counts);

    int next = 0;
    *total = 0;
    for (int rank = 0; rank < s->team->size; rank++) {
        next += rank < s->team->rank ? (int)counts[rank] : 0;
        *total += (int)counts[rank];
    }
    for (int i = 0; i < s->slab_count; i++)
        slab[i] = in_slab[i] ? next++ : -1;
    ns_sharing_from_slab(s, sizeof *slab, slab, number);
    return NS_OK;
}

ns_status ns_sharing_subset(ns_pool *pool, const ns_sharing *s, const bool *chosen, const ns_sharing **subset)
{
    NS_SCOPED ns_pool scratch = {0};
    int *number, *whole, count = 0, total = 0;
    bool *owned;
    *subset = NULL;
    if (!s)
        return NS_OK;
    NS_NEW(&scratch, number, s->count);
    NS_TRY(number_chosen(s, chosen, number, &total));
    for (int i = 0; i < s->count; i++)
        count += chosen[i];
    NS_NEW(pool, whole, count);
    NS_NEW(pool, owned, count);
    for (int i = 0, next = 0; i < s->count; i++)
        if (chosen[i]) {
            whole[next] = number[i];
            owned[next++] = s->owned[i];
        }
    return ns_sharing_create(pool, s->team, count, total, whole, owned, subset);
}

static int compare_numbers(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int ns_sharing_find(const ns_sharing *s, int whole)
{
    if (!s)
        return whole;
    const int *found = bsearch(&whole, s->whole, (size_t)s->count, sizeof whole, compare_numbers);
    return found ? (int)(found - s->whole) : -1;
}

void ns_sharing_update(const ns_sharing *s, size_t size, void *items)
{
    if (s && s->team->size > 1)
        ns_petsc_exchange(s, NS_TO_GHOSTS, size, items, items);
}

void ns_sharing_to_slab(const ns_sharing *s, size_t size, const void *items, void *slab)
{
    ns_petsc_exchange(s, NS_TO_SLABS, size, items, slab);
}

void ns_sharing_from_slab(const ns_sharing *s, size_t size, const void *slab, void *items)
{
    ns_petsc_exchange(s, NS_FROM_SLABS, size, slab, items);
}

void *ns_sharing_collect(ns_pool *pool, const ns_sharing *s, size_t size, void *items)
{
    if (!s || !items)
        return items;
    char *whole = ns_pool_allocate(pool, s->whole_count, size);
    if (!whole)
        return NULL;
    for (int i = 0; i < s->count; i++)
        if (s->owned[i])
            memcpy(whole + (size_t)s->whole[i] * size, (const char *)items + (size_t)i * size, size);
    ns_petsc_reduce(s->team, NS_MERGE_BYTES, s->whole_count * (ptrdiff_t)size, whole);
    return whole;
}

void *ns_sharing_restrict(ns_pool *pool, const ns_sharing *s, size_t size, void *whole)
{
    return s ? ns_pool_pick(pool, whole, size, s->count, s->whole) : whole;
}
