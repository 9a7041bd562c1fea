/* Text and bytes inside XML, HTML and JSON. */
#ifndef NS_MARKUP_H
#define NS_MARKUP_H

#include "ns/base/status.h"

#include <stdio.h>

/* So that it stays text, in content and in quoted attributes. A byte that is not part of UTF-8 becomes a '?'. */
void ns_print_escaped(const char *text, FILE *out);

/* The same for JSON, with the quotes. */
void ns_print_json_string(const char *text, FILE *out);

/* Two runs of bytes as one stream of base 64; the first may be empty. */
void ns_print_base64(const void *head, ptrdiff_t head_size, const void *body, ptrdiff_t body_size, FILE *out);

#endif
