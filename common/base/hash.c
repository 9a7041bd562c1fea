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
