/* The derivatives of quantities by the case's constants, from their duals. docs/sensitivity.md gives the formula. */
#ifndef NS_SENSITIVITY_H
#define NS_SENSITIVITY_H

#include "ns/flow/dual.h"

typedef struct ns_sensitivity ns_sensitivity;

/* A quantity whose derivatives are wanted. */
typedef struct ns_derivatives {
    int quantity;
    const ns_dual *dual; /* whose rows are means over the steps */
    double *value;       /* [constants] zero at first */
} ns_derivatives;

/* By the constants of sensitivity.to. `problem` is that of the duals. */
ns_status ns_sensitivity_create(ns_pool *pool, const struct ns_problem *problem, int count,
                                const ns_derivatives *wanted, ns_sensitivity **sensitivity);

/* Adds a step's share to the values. The steps come from the last to the first. */
ns_status ns_sensitivity_add(ns_sensitivity *sensitivity, const ns_dual_step *step);

void ns_sensitivity_recall(ns_sensitivity *sensitivity, ns_memento *memento);

#endif
