/* Linear stability of a frozen base flow: disturbances u exp(lambda t) of the linearised equations.
 */
#ifndef NS_STABILITY_H
#define NS_STABILITY_H

#include "ns/flow/problem.h"

typedef struct ns_mode {
    double growth, frequency; /* the real and imaginary parts of lambda; both 0 if nothing grows */
    bool undecided;           /* something seems to grow, but the search has not pinned it down */
} ns_mode;

/* The mean of |grad U| where the fluid is sheared. Instabilities draw on the shear, and oscillate at about this rate.
 */
double ns_shear_rate(const ns_problem *problem, const double *state);

/* The disturbance that grows fastest, if any grows faster than `least_growth`. The problem must have its rank. */
ns_status ns_unstable_mode(const ns_problem *problem, const double *state, double least_growth, ns_mode *mode);

#endif
