/* The two columns of a table, as its file gave them. This is what travels with a case. */
#ifndef NS_TABLE_ROWS_H
#define NS_TABLE_ROWS_H

#include "ns/base/text.h"

/* Every file of a run holds a copy of the rows, at 16 bytes each. */
enum { NS_MOST_TABLE_ROWS = 5000000, NS_MAX_TABLE_BYTES = 1 << 28 };

/* Larger numbers could overflow in the differences and products of interpolation. */
static const double ns_largest_in_table = 1e100;

typedef struct ns_table_rows {
    const char *name;          /* of its section */
    const char *file;          /* for messages */
    int first_line, last_line; /* of that file, with the first and the last row */
    int count;                 /* at least 2 */
    double *argument, *value;  /* [count] the arguments ascend strictly */
} ns_table_rows;

/* Reads decoded text, in any of the forms that docs/tables.md lists. It sets all but the name. */
ns_status ns_table_rows_parse(ns_pool *pool, const char *file, const char *text, ns_table_rows *rows);

#endif
