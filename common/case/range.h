/* The range of each operation of a formula, from those of its operands. Rounding is not directed, so a range may be off
 * by a last digit. */
#ifndef NS_RANGE_H
#define NS_RANGE_H

#include "formula.h"

#include <math.h>

typedef struct ns_range {
    double low, high;
} ns_range;

/* Unlike fmin and fmax these are inlined, and ranges hold no NaN. */
static inline double ns_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double ns_greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double ns_range_width(ns_range r)
{
    return r.high > r.low ? r.high - r.low : 0;
}

static inline double ns_range_size(ns_range r)
{
    return ns_greater(fabs(r.low), fabs(r.high));
}

/* a b, where nothing times infinity is nothing. */
static inline double ns_times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

/* `smooth` receives whether a polynomial of low degree follows the operation there. A switch counts as smooth. */
ns_range ns_range_of(const ns_node *node, const ns_range operand[3], bool *smooth);

#endif
