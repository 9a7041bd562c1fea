#include "ns/base/text.h"

#include <ctype.h>
#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

ns_status ns_format(ns_pool *pool, const char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *result = NULL;
    const int length = vasprintf(&result, format, arguments);
    va_end(arguments);
    if (length < 0)
        return ns_out_of_memory();
    *text = result;
    return ns_pool_defer(pool, free, result);
}

static bool is_quote(char c)
{
    return c == '"' || c == '\'';
}

ns_status ns_trim(ns_pool *pool, const char *text, ptrdiff_t length, const char **trimmed)
{
    while (length > 0 && isspace((unsigned char)*text)) {
        text++;
        length--;
    }
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    if (length >= 2 && is_quote(*text) && memchr(text + 1, *text, (size_t)length - 1) == text + length - 1) {
        text++;
        length -= 2;
    }
    return ns_format(pool, trimmed, "%.*s", (int)length, text);
}

ns_status ns_words_add(ns_pool *pool, ns_words *words, const char *word)
{
    NS_GROW(pool, words->word, words->count + 1);
    words->word[words->count++] = word;
    return NS_OK;
}

ns_status ns_split(ns_pool *pool, const char *text, char separator, ns_words *words)
{
    *words = (ns_words){0};
    for (const char *start = text, *c = text;; c++) {
        /* A quote within a word is an apostrophe. */
        const bool opens = is_quote(*c) && (c == text || !isalnum((unsigned char)c[-1]));
        const char *closing = opens ? strchr(c + 1, *c) : NULL;
        if (closing) {
            c = closing;
        } else if (*c == separator || !*c) {
            const char *word = "";
            NS_TRY(ns_trim(pool, start, c - start, &word));
            NS_TRY(ns_words_add(pool, words, word));
            if (!*c)
                return NS_OK;
            start = c + 1;
        }
    }
}

ns_status ns_join(ns_pool *pool, const ns_words *words, const char *separator, const char **text)
{
    size_t length = 1;
    for (int i = 0; i < words->count; i++)
        length += strlen(words->word[i]) + strlen(separator);
    char *end;
    NS_NEW(pool, end, (ptrdiff_t)length);
    *text = end;
    for (int i = 0; i < words->count; i++)
        end = stpcpy(stpcpy(end, i ? separator : ""), words->word[i]);
    return NS_OK;
}

/* The Damerau-Levenshtein distance: the fewest insertions, deletions, replacements and swaps of neighbours that make b
 * of a, whatever their letter case. d[i][j] is the distance between the first i letters of a and the first j of b. */
static int edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 40 };
    const size_t m = strlen(a), n = strlen(b);
    if (m >= LONGEST || n >= LONGEST)
        return LONGEST;
    int d[LONGEST][LONGEST] = {{0}};
    for (size_t i = 0; i <= m; i++)
        for (size_t j = 0; j <= n; j++) {
            if (!i || !j) {
                d[i][j] = (int)(i + j);
                continue;
            }
            const int replaced = d[i - 1][j - 1] + (strncasecmp(a + i - 1, b + j - 1, 1) != 0);
            const int shifted = NS_MIN(d[i - 1][j], d[i][j - 1]) + 1;
            d[i][j] = NS_MIN(replaced, shifted);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = NS_MIN(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

ns_status ns_suggest(ns_pool *pool, const char *typed, const ns_words *known, const char *lead, const char **advice)
{
    /* A suggestion needs fewer edits than this. Short words get less room, since any two of them are near each
     * other. */
    int fewest = strlen(typed) > 4 ? 3 : strlen(typed) > 2 ? 2 : 1;
    int nearest = -1;
    for (int i = 0; i < known->count; i++) {
        const int count = edit_distance(typed, known->word[i]);
        if (count < fewest) {
            fewest = count;
            nearest = i;
        }
    }
    if (nearest >= 0)
        return ns_format(pool, advice, "; did you mean \"%s\"?", known->word[nearest]);
    const char *all = NULL;
    NS_TRY(ns_join(pool, known, ", ", &all));
    return ns_format(pool, advice, "; %s: %s", lead, known->count ? all : "none");
}

bool ns_ends_with(const char *text, const char *suffix)
{
    const size_t length = strlen(text), tail = strlen(suffix);
    return length >= tail && !strcasecmp(text + length - tail, suffix);
}

ns_digits ns_exact(double value)
{
    ns_digits digits;
    for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
        snprintf(digits.text, sizeof digits.text, "%.*g", precision, value);
        if (strtod(digits.text, NULL) == value)
            break;
    }
    return digits;
}
