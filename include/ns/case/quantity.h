/* The numbers that a case asks for: the goal, and each monitor. */
#ifndef NS_QUANTITY_H
#define NS_QUANTITY_H

#include "ns/case/keys.h"

/* Times closer than this share of the end time are one. */
static const double ns_same_time = 1e-11;

enum { NS_MOST_ESTIMATED = 64 }; /* quantities with an error bar, each of which costs a dual */

/* A sum of terms. */
typedef struct ns_quantity {
    const char *name;
    int term_count;
    ns_term *term;                        /* [term_count] */
    bool estimated;                       /* it gets an error bar */
    double tolerance, relative_tolerance; /* 0 for one that is not given */
} ns_quantity;

/* An extreme in time is not linear in the flow. Its dual is that of a weighted mean over the steps around the peak. */
typedef struct ns_peak_weights {
    int steps;
    const double *time; /* [steps + 1] */
    double *weight;     /* [steps] with the integral 1 */
    double *signal;     /* [steps] the weight times the step's mean of the curve on which the peak was found */
    double at, slope;   /* the highest peak's time, and the curve's slope there */
} ns_peak_weights;

static inline bool ns_term_is_extreme(const ns_term *term)
{
    return term->when == NS_WHEN_MAX || term->when == NS_WHEN_MIN;
}

static inline bool ns_quantity_is_extreme(const ns_quantity *quantity)
{
    return quantity->term_count && ns_term_is_extreme(quantity->term);
}

/* Whether a run must meet a tolerance for it. */
static inline bool ns_quantity_steers(const ns_quantity *quantity)
{
    return quantity->estimated && (quantity->tolerance > 0 || quantity->relative_tolerance > 0);
}

/* The looser of its two tolerances, if it has this value; infinite if it does not steer. */
double ns_quantity_tolerance(const ns_quantity *quantity, double value);

/* A term's weight in its time integral on the step from t0 to t1. */
double ns_term_weight(const ns_term *term, double t0, double t1);

#endif
