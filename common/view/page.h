/* An HTML page whose images hold their own data. gnuplot draws them in the background while the text is written. */
#ifndef NS_PAGE_H
#define NS_PAGE_H

#include "ns/base/pool.h"

#include <stdio.h>

typedef struct ns_page {
    FILE *out; /* for the text */
    ns_pool *pool;
    char *text;
    size_t size;
    struct ns_drawing *first, *last; /* of a list */
    struct ns_drawing *oldest_running;
    int running;
} ns_page;

ns_status ns_page_create(ns_pool *pool, ns_page **page);

/* Starts an image of the MIME subtype `type` at this place of the text. `script` is for gnuplot's commands. */
ns_status ns_page_begin_image(ns_page *page, const char *type, FILE **script);

/* When the script is complete. */
ns_status ns_page_draw_image(ns_page *page);

ns_status ns_page_print(ns_page *page, FILE *out);

#endif
