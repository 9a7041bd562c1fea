#include "ns/base/markup.h"

#include <string.h>

/* The bytes in the UTF-8 character that starts at c, or 0 if none does. */
static int utf8_length(const unsigned char *c)
{
    const int length = *c < 0x80 ? 1 : *c < 0xc2 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf5 ? 4 : 0;
    for (int i = 1; i < length; i++)
        if ((c[i] & 0xc0) != 0x80) /* not a continuation byte */
            return 0;
    return length;
}

void ns_print_escaped(const char *text, FILE *out)
{
    const unsigned char *c = (const unsigned char *)text;
    while (*c) {
        const int length = utf8_length(c);
        if (!length || (*c < ' ' && *c != '\n' && *c != '\t'))
            fputc('?', out);
        else if (strchr("<>&\"'", *c))
            fprintf(out, "&#%d;", *c);
        else
            fwrite(c, 1, (size_t)length, out);
        c += NS_MAX(length, 1);
    }
}

void ns_print_json_string(const char *text, FILE *out)
{
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)text; *c; c += NS_MAX(utf8_length(c), 1))
        if (!utf8_length(c))
            fputc('?', out);
        else if (*c < ' ' || *c == '"' || *c == '\\')
            fprintf(out, "\\u%04x", *c);
        else
            fwrite(c, 1, (size_t)utf8_length(c), out);
    fputc('"', out);
}

void ns_print_base64(const void *head, ptrdiff_t head_size, const void *body, ptrdiff_t body_size, FILE *out)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const ptrdiff_t size = head_size + body_size;
    /* Three bytes make four digits of six bits; '=' pads the last group. */
    for (ptrdiff_t first = 0; first < size; first += 3) {
        unsigned bits = 0;
        for (ptrdiff_t i = first; i < first + 3; i++)
            bits = bits << 8 | (i < head_size ? ((const unsigned char *)head)[i]
                                : i < size    ? ((const unsigned char *)body)[i - head_size]
                                              : 0U);
        for (int i = 0; i < 4; i++)
            putc_unlocked(first + i <= size ? digits[bits >> (18 - 6 * i) & 63] : '=', out);
    }
}
