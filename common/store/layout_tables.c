/* The rows of a case's tables, so that no later stage needs their files. */
#include "layout.h"

#include <limits.h>
#include <math.h>

enum { MOST_TABLES = 2000 }; /* as many as a case can have sections */

typedef struct object_name {
    char text[48];
} object_name;

static object_name object_of(int table, const char *part)
{
    object_name name;
    snprintf(name.text, sizeof name.text, "/case/tables/%d/%s", table, part);
    return name;
}

static ns_status column(const ns_h5 *h5, const char *object, int count, bool ascends, double **numbers)
{
    NS_TRY(ns_h5_doubles(h5, object, count, 0, numbers));
    for (int i = 0; i < count; i++) {
        if (fabs((*numbers)[i]) > ns_largest_in_table)
            return ns_h5_damaged(h5, object, "holds a number out of its range");
        if (ascends && i && !((*numbers)[i] > (*numbers)[i - 1]))
            return ns_h5_damaged(h5, object, "does not ascend");
    }
    return NS_OK;
}

static ns_status table(const ns_h5 *h5, int i, ns_table_rows *rows)
{
    NS_TRY(ns_h5_text(h5, object_of(i, "name").text, &rows->name));
    NS_TRY(ns_h5_text(h5, object_of(i, "file").text, &rows->file));
    NS_TRY(ns_h5_int(h5, object_of(i, "first_line").text, 1, INT_MAX, &rows->first_line));
    NS_TRY(ns_h5_int(h5, object_of(i, "last_line").text, 1, INT_MAX, &rows->last_line));
    NS_TRY(ns_h5_rows(h5, object_of(i, "argument").text, 2, NS_MOST_TABLE_ROWS, &rows->count));
    NS_TRY(column(h5, object_of(i, "argument").text, rows->count, true, &rows->argument));
    return column(h5, object_of(i, "value").text, rows->count, false, &rows->value);
}

ns_status ns_layout_tables(const ns_h5 *h5, ns_case_text *source)
{
    if (!ns_h5_has(h5, "/case/tables", source->table_count > 0))
        return NS_OK;
    NS_TRY(ns_h5_int(h5, "/case/tables/count", 1, MOST_TABLES + 1, &source->table_count));
    if (!h5->writing)
        NS_NEW(h5->pool, source->table, source->table_count);
    for (int i = 0; i < source->table_count; i++)
        NS_TRY(table(h5, i, &source->table[i]));
    return NS_OK;
}
