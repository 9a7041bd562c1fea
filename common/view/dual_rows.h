/* The rows of a dual whose file keeps only a few. The others come from solving it again, and wait in a temporary file.
 */
#ifndef NS_DUAL_ROWS_H
#define NS_DUAL_ROWS_H

#include "ns/view/snapshot.h"

/* If it has to solve, it keeps that level, the next, the last and every snapshot->every-th. */
ns_status ns_read_dual_row(ns_snapshot *snapshot, int level, double *row);

#endif
