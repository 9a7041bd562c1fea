/* The last few rows of a history, in memory. With them the dual can look ahead in the primal's history and still read
 * it once, and the estimate can follow the dual backward a step behind, so that the dual's history need not be stored.
 */
#ifndef NS_RECENT_ROWS_H
#define NS_RECENT_ROWS_H

#include "ns/flow/history.h"
#include "ns/linalg/spread.h"

typedef struct ns_recent_rows {
    /* Gives the rows that are not here, and gets those that are written, if it has those functions. */
    ns_history behind;
    int count;
    ns_spread spread; /* of a row */
    int *level;       /* [count] of each row; -1 for none */
    double *rows;     /* [count * spread.size] */
} ns_recent_rows;

/* It must not be moved afterwards. */
ns_status ns_recent_rows_create(ns_pool *pool, int count, ns_spread spread, ns_history behind, ns_recent_rows *recent);

/* Makes sure that a row is here. It replaces the one `count` levels away. */
ns_status ns_recent_rows_fetch(ns_recent_rows *recent, int level);

/* A row that is here. */
static inline double *ns_recent_row(const ns_recent_rows *recent, int level)
{
    return recent->rows + (ptrdiff_t)(level % recent->count) * recent->spread.size;
}

ns_history ns_recent_rows_stream(ns_recent_rows *recent);

void ns_recent_rows_recall(ns_recent_rows *recent, ns_memento *memento);

#endif
