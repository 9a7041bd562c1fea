/* Reads whole files, and brings text from any editor to plain UTF-8. */
#include "ns/base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

static void close_stream(void *stream)
{
    fclose(stream);
}

ns_status ns_read_file(ns_pool *pool, const char *path, ptrdiff_t limit, char **bytes, ptrdiff_t *size)
{
    enum { PIECE = 1 << 16 };
    NS_SCOPED ns_pool scratch = {0};
    const char *name = path ? path : "standard input";
    FILE *stream = path ? fopen(path, "rb") : stdin;
    if (!stream)
        return ns_fail("%s: cannot open it: %s", name, strerror(errno));
    if (path)
        NS_TRY(ns_pool_defer(&scratch, close_stream, stream));
    *bytes = NULL;
    *size = 0;
    do {
        NS_GROW(pool, *bytes, *size + PIECE + 1);
        *size += (ptrdiff_t)fread(*bytes + *size, 1, PIECE, stream);
        if (ferror(stream))
            return ns_fail("%s: cannot read it: %s", name, strerror(errno));
        if (*size > limit)
            return ns_fail("%s: larger than the limit of %td bytes for such a file; is it the right one?", name, limit);
    } while (!feof(stream));
    return NS_OK;
}

/* The wide encoding that the first bytes show, by their mark or by the zeros of an ASCII character. */
static const char *wide_encoding(const char *bytes, ptrdiff_t size)
{
    if (size < 4)
        return NULL;
    if (!memcmp(bytes, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (!memcmp(bytes, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (!memcmp(bytes, "\xff\xfe", 2) || (bytes[0] && !bytes[1] && !bytes[3]))
        return "UTF-16LE";
    if (!memcmp(bytes, "\xfe\xff", 2) || (!bytes[0] && bytes[1] && !bytes[2]))
        return "UTF-16BE";
    return NULL;
}

/* Replaces *bytes and *size by those of the converted text. */
static ns_status convert_to_utf8(ns_pool *pool, const char *encoding, const char **bytes, ptrdiff_t *size)
{
    char *result;
    NS_NEW(pool, result, 2 * *size + 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return ns_fail("this system cannot read %s; save the file as UTF-8", encoding);
    char *from = (char *)*bytes, *to = result;
    size_t from_left = (size_t)*size, to_left = 2 * from_left;
    const size_t outcome = iconv(converter, &from, &from_left, &to, &to_left);
    iconv_close(converter);
    if (outcome == (size_t)-1)
        return ns_fail("the text starts as %s but does not stay so; save it as UTF-8", encoding);
    *bytes = result;
    *size = to - result;
    return NS_OK;
}

ns_status ns_decode(ns_pool *pool, const char *bytes, ptrdiff_t size, const char **text)
{
    /* Each with its replacement: line ends, DOS's end of file, the byte-order mark, blanks without width or without a
     * break, the minus sign and the en dash, and curly quotes. */
    static const char *const plain[][2] = {{"\r\n", "\n"},  {"\r", "\n"},     {"\x1a", ""},     {"\ufeff", ""},
                                           {"\u200b", ""},  {"\u00a0", " "},  {"\u202f", " "},  {"\u2212", "-"},
                                           {"\u2013", "-"}, {"\u201c", "\""}, {"\u201d", "\""}, {"\u2018", "'"},
                                           {"\u2019", "'"}};
    NS_SCOPED ns_pool scratch = {0};
    const char *encoding = wide_encoding(bytes, size);
    if (encoding)
        NS_TRY(convert_to_utf8(&scratch, encoding, &bytes, &size));
    if (memchr(bytes, 0, (size_t)size))
        return ns_fail("this is not a text file");
    char *end;
    NS_NEW(pool, end, size + 1);
    *text = end;
    for (const char *c = bytes, *stop = bytes + size; c < stop;) {
        int i = *c >= ' ' && *c <= '~' ? NS_COUNT(plain) : 0; /* printable ASCII needs no search */
        while (i < NS_COUNT(plain) &&
               (strlen(plain[i][0]) > (size_t)(stop - c) || memcmp(c, plain[i][0], strlen(plain[i][0])) != 0))
            i++;
        if (i < NS_COUNT(plain)) {
            end = stpcpy(end, plain[i][1]);
            c += strlen(plain[i][0]);
        } else {
            *end++ = *c++;
        }
    }
    return NS_OK;
}
