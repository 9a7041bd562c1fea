#include "ns/base/markup.h"

#include <string.h>

void ns_print_escaped(const char *text, FILE *out)
{
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        const int length = *c < 0x80 ? 1 : *c < 0xc2 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf5 ? 4 : 0;
        int valid = length > 0;
        while (valid && valid < length && (c[valid] & 0xc0) == 0x80)
            valid++;
        if (!length || valid < length || (*c < ' ' && *c != '\n' && *c != '\t'))
            fputc('?', out), c++;
        else if (strchr("<>&\"'", *c))
            fprintf(out, "&#%d;", *c++);
        else
            fwrite(c, 1, (size_t)length, out), c += length;
    }
}

void ns_print_base64(const void *head, ptrdiff_t head_size, const void *body, ptrdiff_t body_size, FILE *out)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const ptrdiff_t size = head_size + body_size;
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
