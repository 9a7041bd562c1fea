/* What a run leaves in time: fields as a stream of steps, and a few numbers for each step. */
#ifndef NS_HISTORY_H
#define NS_HISTORY_H

#include "ns/base/pool.h"

/* Rows of one length, numbered by their time level. The owner decides where they are kept. */
typedef struct ns_history {
    ns_status (*read)(void *context, int level, double *row);
    ns_status (*write)(void *context, int level, const double *row);
    void *context;
} ns_history;

typedef struct ns_series {
    int steps, columns;   /* one for each quantity, with its terms summed */
    double *time;         /* [steps + 1] */
    double *residual;     /* [steps + 1] |||R^n|||, and 0 at the start */
    double *value;        /* [(steps + 1) * columns] */
    double *result;       /* [columns] each as one number, if it is estimated, an extreme or steady */
    int *kept;            /* [steps + 1] 1 for each level that the primal history has, or NULL if it has all */
    int outlets;          /* with a resistance */
    double *rise;         /* [(steps + 1) * outlets] of their pressures, which a scheme needs to go on from a level */
    double smallest_step; /* not counting steps that were shortened to land on a time */
} ns_series;

/* The spans of time that the estimate sums over: the steps, or for a steady flow, which has none, one. */
static inline int ns_series_intervals(const ns_series *series)
{
    return NS_MAX(series->steps, 1);
}

static inline bool ns_series_keeps(const ns_series *series, int n)
{
    return !series->kept || series->kept[n];
}

static inline double ns_series_value(const ns_series *series, int n, int column)
{
    return series->value[(ptrdiff_t)n * series->columns + column];
}

static inline double ns_series_step(const ns_series *series, int n)
{
    return series->time[n] - series->time[n - 1];
}

static inline double ns_series_largest_step(const ns_series *series)
{
    double largest = 0;
    for (int n = 1; n <= series->steps; n++)
        largest = NS_MAX(largest, ns_series_step(series, n));
    return largest;
}

/* The same series with that quantity first, to go with ns_case_of_quantity. */
static inline ns_series ns_series_of_quantity(const ns_series *series, int quantity)
{
    ns_series view = *series;
    view.value += quantity;
    view.result += quantity;
    return view;
}

/* What the previous level asks of adaptive steps. All zero on the first level. */
typedef struct ns_step_plan {
    double first;     /* the first step */
    double tolerance; /* the paper's tol_k; unused if count > 0 */
    double longest;   /* that resolves an instability; or 0 */
    int count;
    double *until, *size; /* [count] steps of at most size[i] up to time until[i] */
} ns_step_plan;

#endif
