/* The computed flow on one time step, where it is linear in time. */
#ifndef NS_INTERVAL_H
#define NS_INTERVAL_H

typedef struct ns_interval {
    double t0, t1, k;
    const double *u0, *u1, *middle;  /* states */
    const double *rate;              /* dU/dt */
    const double *steady0, *steady1; /* the residual at the ends, without dU/dt */
    const double *mean;              /* the residual's mean */
    const double *slope;             /* and its change across the step */
} ns_interval;

#endif
