/* When the arguments of a run's tables pass their rows: the corners for steps to end on, and rules for means over a
 * step that leave out no row. */
#ifndef NS_TABLE_TIMES_H
#define NS_TABLE_TIMES_H

#include "ns/case/expression.h"

typedef struct ns_table_times ns_table_times;

/* A rule on a step that can grow. The points are shares of the step. */
typedef struct ns_point_list {
    int count;
    double *at, *weight; /* [count] */
} ns_point_list;

/* Notes one of the run's formulas that vary in time, and a point x at which it applies. *times starts as NULL. */
ns_status ns_table_times_add(ns_pool *pool, const ns_expression *expression, const double x[3], ns_table_times **times);

/* Whether a table has a corner within `margin` of the time *t, which then moves onto it. */
bool ns_table_times_snap(const ns_table_times *times, double margin, double *t);

/* `rule`, which is in the pool, has three Gauss points in each of its panels. If tables have rows within the step from
 * t0 to t1, it is replaced by one that takes account of them all, and `changed` is set. */
ns_status ns_table_times_refine(ns_pool *pool, const ns_table_times *times, double t0, double t1, ns_point_list *rule,
                                bool *changed);

#endif
