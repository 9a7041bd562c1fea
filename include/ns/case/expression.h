/* Comma-separated formulas in x, y, z and t. Not for several threads at once. */
#ifndef NS_EXPRESSION_H
#define NS_EXPRESSION_H

#include "ns/case/constants.h"
#include "ns/case/settings.h"

typedef struct ns_expression {
    const ns_entry *entry; /* for messages */
    int components;
    bool varies_in_space, varies_in_time;
    bool uses_table; /* other than for a number within it */
    bool is_zero;    /* constant, and zero in every component */
    const struct ns_formula *formula;
} ns_expression;

ns_status ns_expression_create(ns_pool *pool, const ns_entry *entry, const ns_constants *constants,
                               const ns_expression **expression);

/* Fails unless it is NULL or has that many components. */
ns_status ns_expression_require(const ns_expression *expression, int components);

/* value[components]; a value that is not finite is an error. */
ns_status ns_expression_evaluate(const ns_expression *expression, const double x[3], double t, double *value);

/* Fails only if the value there needs an argument outside a table, as ns_expression_evaluate then does too. */
ns_status ns_expression_check_tables(const ns_expression *expression, const double x[3], double t);

/* `expression` where the condition `where` holds, and zero elsewhere. A NULL expression stands for 1. */
ns_status ns_expression_mask(ns_pool *pool, const ns_expression *expression, const ns_expression *where,
                             const ns_expression **masked);

/* `expression` times a number. NULL stays NULL. */
ns_status ns_expression_scale(ns_pool *pool, const ns_expression *expression, double factor,
                              const ns_expression **scaled);

/* If each component is written as a product of a factor in space and one in time, gives those; otherwise NULL. */
ns_status ns_expression_separate(ns_pool *pool, const ns_expression *expression, const ns_expression **in_space,
                                 const ns_expression **in_time);

/* An expression that must be one number. */
ns_status ns_number(const ns_entry *entry, const ns_constants *constants, double *value);

/* Defines one more constant, which may use those before it. */
ns_status ns_constants_add(ns_pool *pool, const ns_entry *entry, ns_constants *constants);

#endif
