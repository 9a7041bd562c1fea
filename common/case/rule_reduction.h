/* Reduces a quadrature rule to a few of its points, by empirical interpolation. */
#ifndef NS_RULE_REDUCTION_H
#define NS_RULE_REDUCTION_H

#include "ns/base/pool.h"

/* value[functions * count] has a row for each function, with its values at the points, and is overwritten. The rule
 * becomes one with at most a point for each function, and the same sums for them all. Weights may be negative. */
ns_status ns_rule_reduce(int functions, double *value, int *count, double *at, double *weight);

#endif
