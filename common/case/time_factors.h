/* Writes a formula as a sum of products, each of a factor in space and one in time. A rule in time that integrates the
 * factors in time integrates the formula at every point. */
#ifndef NS_TIME_FACTORS_H
#define NS_TIME_FACTORS_H

#include "formula.h"

/* A formula whose components are the factors in time; or NULL if there is no such sum, or only a long one. */
ns_status ns_time_factors(ns_pool *pool, const ns_formula *formula, const ns_formula **factors);

#endif
