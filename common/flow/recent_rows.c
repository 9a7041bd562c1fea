#include "ns/flow/recent_rows.h"

#include "ns/linalg/vector.h"

ns_status ns_recent_rows_create(ns_pool *pool, int count, ns_spread spread, ns_history behind, ns_recent_rows *recent)
{
    *recent = (ns_recent_rows){.behind = behind, .count = count, .spread = spread};
    NS_NEW(pool, recent->level, count);
    for (int i = 0; i < count; i++)
        recent->level[i] = -1;
    NS_NEW(pool, recent->rows, (ptrdiff_t)count * spread.size);
    return NS_OK;
}

ns_status ns_recent_rows_fetch(ns_recent_rows *recent, int level)
{
    if (recent->level[level % recent->count] == level)
        return NS_OK;
    if (!recent->behind.read)
        return ns_fail("row %d of a history is no longer at hand; this is a fault of the program", level);
    NS_TRY(recent->behind.read(recent->behind.context, level, ns_recent_row(recent, level)));
    recent->level[level % recent->count] = level;
    return NS_OK;
}

static ns_status read_row(void *context, int level, double *row)
{
    ns_recent_rows *recent = context;
    NS_TRY(ns_recent_rows_fetch(recent, level));
    ns_vector_copy(recent->spread.size, ns_recent_row(recent, level), row);
    return NS_OK;
}

static ns_status write_row(void *context, int level, const double *row)
{
    ns_recent_rows *recent = context;
    recent->level[level % recent->count] = level;
    ns_vector_copy(recent->spread.size, row, ns_recent_row(recent, level));
    return recent->behind.write ? recent->behind.write(recent->behind.context, level, row) : NS_OK;
}

ns_history ns_recent_rows_stream(ns_recent_rows *recent)
{
    return (ns_history){read_row, write_row, recent};
}

void ns_recent_rows_recall(ns_recent_rows *recent, ns_memento *memento)
{
    NS_RECALL(memento, recent->level, recent->count);
    for (int i = 0; i < recent->count; i++)
        ns_spread_recall(&recent->spread, ns_recent_row(recent, i), memento);
}
