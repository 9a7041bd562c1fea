/* Chooses the cells to refine. */
#ifndef NS_MARK_H
#define NS_MARK_H

#include "ns/adapt/loop.h"
#include "ns/mesh/refine.h"

/* cuts[cells]: 0 for an unmarked cell, otherwise the bisections that it is due. Of equal indicators, the cell with the
 * lower number goes first. */
ns_status ns_mark(ns_pool *pool, const ns_case *c, int cells, const double *indicator, int **cuts);

/* The same for a level, which may also have `marking = planned`. If all that it lacks is a truly finer mesh to test its
 * estimate, every cell is marked: the indicators cannot point to what the estimate has missed. */
ns_status ns_level_mark(ns_pool *pool, const ns_level *level, const ns_boundary *boundary, ns_marks *marks);

#endif
