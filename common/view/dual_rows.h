/* The rows of a quantity's dual. Those that a thinned file lacks come from solving the dual again, and wait in a
 * temporary file. */
#ifndef NS_DUAL_ROWS_H
#define NS_DUAL_ROWS_H

#include "ns/store/history_file.h"

typedef struct ns_dual_rows ns_dual_rows;

ns_status ns_dual_rows_open(ns_pool *pool, const ns_record *record, int quantity, ns_history primal,
                            ns_dual_rows **rows);

/* If it has to solve, it keeps that level, the next, the last, and the multiples of `every` unless that is 0. */
ns_status ns_dual_rows_read(ns_dual_rows *rows, int level, int every, double *row);

#endif
