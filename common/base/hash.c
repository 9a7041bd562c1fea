/* A fast hash that is not cryptographic. Files store its values, so it must not change. */
#include "ns/base/text.h"

#include <string.h>

/* The multiplier is 2^64 over the golden ratio. It carries low bits upward, and the shift carries high bits back
 * down. */
static uint64_t mix(uint64_t state, uint64_t word)
{
    state = (state ^ word) * 0x9e3779b97f4a7c15U;
    return state ^ (state >> 29);
}

uint64_t ns_hash(uint64_t seed, const void *bytes, ptrdiff_t size)
{
    /* Independent chains keep the multiplier busy: whole histories pass through here. */
    enum { CHAINS = 8 };
    uint64_t chain[CHAINS] = {0}, word[CHAINS];
    const unsigned char *next = bytes;
    ptrdiff_t left = size;
    for (; left >= (ptrdiff_t)sizeof word; left -= (ptrdiff_t)sizeof word, next += sizeof word) {
        memcpy(word, next, sizeof word);
        for (int i = 0; i < CHAINS; i++)
            chain[i] = mix(chain[i], word[i]);
    }
    uint64_t state = mix(seed + 1, (uint64_t)size);
    for (int i = 0; i < CHAINS; i++)
        state = mix(state, chain[i]);
    for (ptrdiff_t i = 0; i < left; i++)
        state = mix(state, next[i]);
    return mix(state, 0);
}

uint64_t ns_hash_text(uint64_t seed, const char *text)
{
    return ns_hash(seed, text, (ptrdiff_t)strlen(text));
}

/* Each word is mixed with a key for its place. One round would leave a word's top bit, the sign, nearly linear. */
static uint64_t mix_at(uint64_t key, uint64_t word)
{
    return mix(key, mix(key, word));
}

uint64_t ns_hash_items(uint64_t seed, ptrdiff_t first, const void *items, ptrdiff_t count, size_t size)
{
    const uint64_t key_step = 0xd6e8feb86659fd93U; /* any odd number without a pattern */
    const bool in_words = size % sizeof(uint64_t) == 0;
    const ptrdiff_t per_item = (ptrdiff_t)(in_words ? size / sizeof(uint64_t) : size);
    const unsigned char *bytes = items;
    uint64_t sum = 0, key = mix(seed + 1, 0) + (uint64_t)(first * per_item) * key_step;
    for (ptrdiff_t i = 0; i < count * per_item; i++, key += key_step) {
        uint64_t word = bytes[i];
        if (in_words)
            memcpy(&word, bytes + i * (ptrdiff_t)sizeof word, sizeof word);
        sum += mix_at(key, word);
    }
    return sum;
}
