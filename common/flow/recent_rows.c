#include "ns/flow/recent_rows.h"

#include "ns/linalg/vector.h"

ns_status ns_recent_rows_create(ns_pool *pool, int width, ns_history behind, ns_recent_rows *recent)
{
    *recent = (ns_recent_rows){.behind = behind, .width = width};
    for (int i = 0; i < NS_RECENT_ROWS; i++)
        recent->level[i] = -1;
    NS_NEW(pool, recent->rows, (ptrdiff_t)NS_RECENT_ROWS * width);
    return NS_OK;
}

static double *place_of(const ns_recent_rows *recent, int level)
{
    return recent->rows + (ptrdiff_t)(level % NS_RECENT_ROWS) * recent->width;
}

static ns_status read_row(void *context, int level, double *row)
{
    ns_recent_rows *recent = context;
    if (recent->level[level % NS_RECENT_ROWS] != level) {
        if (!recent->behind.read)
            return ns_fail("row %d of a history is no longer at hand; this is a fault of the program", level);
        NS_TRY(recent->behind.read(recent->behind.context, level, place_of(recent, level)));
        recent->level[level % NS_RECENT_ROWS] = level;
    }
    ns_vector_copy(recent->width, place_of(recent, level), row);
    return NS_OK;
}

static ns_status write_row(void *context, int level, const double *row)
{
    ns_recent_rows *recent = context;
    recent->level[level % NS_RECENT_ROWS] = level;
    ns_vector_copy(recent->width, row, place_of(recent, level));
    return recent->behind.write ? recent->behind.write(recent->behind.context, level, row) : NS_OK;
}

ns_history ns_recent_rows_stream(ns_recent_rows *recent)
{
    return (ns_history){read_row, write_row, recent};
}

void ns_recent_rows_recall(ns_recent_rows *recent, ns_memento *memento)
{
    NS_RECALL_ONE(memento, recent->level);
    NS_RECALL(memento, recent->rows, (ptrdiff_t)NS_RECENT_ROWS * recent->width);
}
