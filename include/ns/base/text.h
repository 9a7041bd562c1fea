/* Strings and text files. */
#ifndef NS_TEXT_H
#define NS_TEXT_H

#include "ns/base/pool.h"

typedef struct ns_words {
    int count;
    const char **word; /* [count] */
} ns_words;

ns_status ns_format(ns_pool *pool, const char **text, const char *format, ...) NS_PRINTF(3);

/* A copy of text[0, length) without surrounding blanks, and without one pair of quotes around all of it. */
ns_status ns_trim(ns_pool *pool, const char *text, ptrdiff_t length, const char **trimmed);

ns_status ns_words_add(ns_pool *pool, ns_words *words, const char *word);

/* Splits at each `separator` outside quotes, and trims the pieces. */
ns_status ns_split(ns_pool *pool, const char *text, char separator, ns_words *words);
ns_status ns_join(ns_pool *pool, const ns_words *words, const char *separator, const char **text);

/* `; did you mean "WORD"?` if one of `known` is within two edits of `typed`, or else `; LEAD: ` and all of them. */
ns_status ns_suggest(ns_pool *pool, const char *typed, const ns_words *known, const char *lead, const char **advice);

/* Whether `text` ends in `suffix`, in any letter case. */
bool ns_ends_with(const char *text, const char *suffix);

/* All of a file (standard input if `path` is NULL) of at most `limit` bytes, with a zero after it. */
ns_status ns_read_file(ns_pool *pool, const char *path, ptrdiff_t limit, char **bytes, ptrdiff_t *size);

/* Text as editors save it (byte-order mark, UTF-16 or 32, CR LF, typographic blanks, quotes and minus signs),
 * as UTF-8 with LF. Bytes that are not UTF-8 pass through, so a legacy code page does no harm in comments. */
ns_status ns_decode(ns_pool *pool, const char *bytes, ptrdiff_t size, const char **text);

/* The shortest decimal form that reads back as the same number. */
typedef struct ns_digits {
    char text[32];
} ns_digits;

ns_digits ns_exact(double value);

/* A 64-bit fingerprint, chained through `seed`. It detects accidents, not forgery. */
uint64_t ns_hash(uint64_t seed, const void *bytes, ptrdiff_t size);
uint64_t ns_hash_text(uint64_t seed, const char *text);

/* The same for `count` items of `size` bytes, which are those from `first` on in a longer array. It is a sum over the
 * items, so the fingerprints of an array's parts add up to the whole one's. */
uint64_t ns_hash_items(uint64_t seed, ptrdiff_t first, const void *items, ptrdiff_t count, size_t size);

#endif
