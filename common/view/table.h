/* Tables of numbers as TSV. A row is printed by the same calls as the header, so the two cannot disagree. */
#ifndef NS_TABLE_H
#define NS_TABLE_H

#include "ns/base/text.h"

#include <stdio.h>

typedef struct ns_table {
    FILE *out;
    bool header; /* this row has the names instead of the values */
    int column;
} ns_table;

/* `name` must be one of our own words, never a user's text. */
void ns_table_number(ns_table *table, const char *name, double value);

/* The columns NAME_x, NAME_y and so on; or x, y and so on if the name is empty; or NAME if there is one component. */
void ns_table_vector(ns_table *table, const char *name, int components, const double *value);

void ns_table_end_row(ns_table *table);

#endif
