/* What factor.c shares with its two back ends. */
#ifndef NS_FACTOR_PARTS_H
#define NS_FACTOR_PARTS_H

#include "sweep.h"

#include "ns/linalg/factor.h"

struct ns_factor {
    ns_factor_kind kind;
    const int *order;
    ns_pool lasting;               /* what every factorisation of the pattern shares */
    ns_pool numeric;               /* what the next one replaces */
    struct ns_lu_plan *plan[2];    /* UMFPACK's analyses: in pieces, and whole */
    int pieces;                    /* of the last factorisation */
    double *scale;                 /* [rows] */
    int *row_order, *column_order; /* [rows] the pivots */
    ns_schedule schedule;
    ns_triangle lower, upper;
    double *row_scale, *column_scale; /* [rows] of the pivots */
    double *work;                     /* [3 * strips * NS_LANES] */
};

/* Sets row_scale and column_scale from the pivots. */
void ns_factor_scale_pivots(ns_factor *factor, int rows);

/* Each factorises diag(scale) A diag(scale), and fills in the pivots and their scales, the schedule and the triangles.
 */
ns_status ns_cholmod_factorise(ns_factor *factor, const ns_matrix *a);
ns_status ns_lu_factorise(ns_factor *factor, const ns_matrix *a);

#endif
