/* What moving a wall into the fluid does to a quantity: Hadamard's shape derivative, from the quantity's dual.
 * docs/sensitivity.md gives the formulas. */
#ifndef NS_WALL_SENSITIVITY_H
#define NS_WALL_SENSITIVITY_H

#include "ns/flow/dual.h"

/* For each vertex of each facet, [facets * dim], and the hat function that is 1 there. Files store both. */
typedef struct ns_wall_loads {
    double *change; /* of the quantity, if the facet moves by the hat function */
    double *area;   /* the hat function's integral; 0 on a facet that has no sensitivity */
} ns_wall_loads;

typedef struct ns_wall_sensitivity ns_wall_sensitivity;

/* On wall[facets], but for those where the formulas do not hold. `problem` is that of the dual, whose rows are means
 * over the steps. The loads are made in `pool`, and the rest in `scratch`. */
ns_status ns_wall_sensitivity_create(ns_pool *pool, ns_pool *scratch, const struct ns_problem *problem,
                                     const ns_dual *dual, const bool *wall, ns_wall_loads *loads,
                                     ns_wall_sensitivity **sensitivity);

ns_status ns_wall_sensitivity_add(ns_wall_sensitivity *sensitivity, const ns_dual_step *step);

#endif
