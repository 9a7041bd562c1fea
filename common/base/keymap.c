/* A hash table with open addressing and double hashing, which is kept at most half full. */
#include "ns/base/keymap.h"

#include <string.h>

/* The indices in ascending order, by insertion. */
static void make_key(int size, const int *indices, int key[3])
{
    key[0] = key[1] = key[2] = -1;
    for (int i = 0; i < size; i++) {
        int place = i;
        for (; place > 0 && key[place - 1] > indices[i]; place--)
            key[place] = key[place - 1];
        key[place] = indices[i];
    }
}

/* The slot that holds `key`, or the empty one where it belongs. Near keys get near slots, for the cache's sake. */
static int *locate(const ns_keymap *map, const int key[3])
{
    const uint64_t mask = (uint64_t)map->slots - 1;
    const uint64_t mixed =
        (((uint64_t)key[0] << 32 | (uint32_t)key[1]) * 0x9e3779b97f4a7c15U + (uint32_t)key[2]) * 0xd6e8feb86659fd93U;
    /* An odd stride visits every slot of a table whose size is a power of two. The first try is among 16 slots that the
     * lowest index selects. */
    const uint64_t stride = mixed >> 33 | 1;
    for (uint64_t s = (uint64_t)key[0] * 8 + (mixed >> 60);; s += stride) {
        int *slot = map->slot + (s & mask);
        if (!*slot || !memcmp(map->key[*slot - 1], key, sizeof *map->key))
            return slot;
    }
}

/* Doubles the table, and enters its keys again. */
static ns_status enlarge(ns_keymap *map)
{
    enum { FIRST_SLOTS = 64 };
    const ptrdiff_t slots = map->slots ? 2 * map->slots : FIRST_SLOTS;
    NS_GROW(map->pool, map->key, slots / 2);
    NS_GROW(map->pool, map->slot, slots);
    map->slots = slots;
    memset(map->slot, 0, (size_t)slots * sizeof *map->slot);
    for (int i = 0; i < map->count; i++)
        *locate(map, map->key[i]) = i + 1;
    return NS_OK;
}

ns_status ns_keymap_add(ns_keymap *map, int size, const int *indices, int *number)
{
    if (map->count >= map->slots / 2)
        NS_TRY(enlarge(map));
    int key[3];
    make_key(size, indices, key);
    int *slot = locate(map, key);
    if (!*slot) {
        memcpy(map->key[map->count], key, sizeof key);
        *slot = ++map->count;
    }
    *number = *slot - 1;
    return NS_OK;
}

int ns_keymap_find(const ns_keymap *map, int size, const int *indices)
{
    int key[3];
    make_key(size, indices, key);
    return map->count ? *locate(map, key) - 1 : -1;
}
