/* The dual only weighs residuals, so where it is smooth, one step of it may span several of the primal's. Such a step
 * is a stride. docs/estimate.md, "Strides of the dual", gives the rules. */
#ifndef NS_STRIDE_H
#define NS_STRIDE_H

#include "ns/flow/recent_rows.h"

typedef struct ns_stride {
    int first, last; /* the time levels at its ends */
    double length;
    double later;  /* the length of the stride after it, which was solved before; or 0 */
    double wanted; /* the length that the dual's accuracy allows */
} ns_stride;

/* What strides must follow. */
typedef struct ns_stride_limits {
    const ns_series *series;
    int most;             /* steps in one */
    bool *goal_changes;   /* [steps + 1] whether what drives a dual differs on the two sides of each time level */
    ns_recent_rows *flow; /* has the `most` levels before a stride's end */
    ns_spread velocities; /* of a row of that */
    double mean_residual; /* of the flow, over time */
    double *work;         /* [velocities] */
} ns_stride_limits;

/* Goes on to the stride that ends where this one begins. */
void ns_stride_back(const ns_stride_limits *limits, ns_stride *stride);

/* wind[velocities]: the flow's mean over it. */
void ns_stride_wind(const ns_stride_limits *limits, const ns_stride *stride, double *wind);

/* A factor up to 1 on the tolerance of its solves. It is small where the flow's residual is far above its mean, as
 * after a sudden start, since that magnifies what they leave. */
double ns_stride_calm(const ns_stride_limits *limits, const ns_stride *stride);

/* The longest stride that a scheme of this order should take next, if this one's solution was that share of itself
 * away from the extrapolation of the `order` + 1 before it. */
double ns_stride_allowed(const ns_stride_limits *limits, const ns_stride *stride, int order, double surprise);

#endif
