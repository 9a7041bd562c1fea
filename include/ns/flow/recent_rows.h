/* The last few rows of a history, in memory. With them the estimate can follow the dual backward a step behind, so that
 * the dual's history need not be stored, and the primal's is read once. */
#ifndef NS_RECENT_ROWS_H
#define NS_RECENT_ROWS_H

#include "ns/base/memento.h"
#include "ns/flow/history.h"

enum { NS_RECENT_ROWS = 3 };

typedef struct ns_recent_rows {
    ns_history
        behind; /* gives the rows that are not here, and gets those that are written, if it has those functions */
    int width;
    int level[NS_RECENT_ROWS]; /* of each row; -1 for none */
    double *rows;              /* [NS_RECENT_ROWS * width] */
} ns_recent_rows;

/* It must not be moved afterwards. */
ns_status ns_recent_rows_create(ns_pool *pool, int width, ns_history behind, ns_recent_rows *recent);

ns_history ns_recent_rows_stream(ns_recent_rows *recent);

void ns_recent_rows_recall(ns_recent_rows *recent, ns_memento *memento);

#endif
