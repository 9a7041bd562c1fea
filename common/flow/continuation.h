/* Two ways to bring a state near enough to a steady solution for Newton's method. */
#ifndef NS_CONTINUATION_H
#define NS_CONTINUATION_H

#include "newton.h"

/* Solves Stokes's equations, and follows that solution as the Reynolds number rises to the case's own. `reached`
 * receives the share of it that the state is then a rough solution for: 1 on success, or -1 if even the first solve has
 * failed. */
ns_status ns_continue_in_reynolds(ns_newton *newton, double *state, double *reached);

/* Takes implicit steps in time, which lengthen as the flow settles, and ends with Newton's method. This passes folds,
 * at which the other way ends, but it reaches an unstable solution only by luck. On failure the state is left as it
 * was. */
ns_status ns_continue_in_pseudo_time(ns_newton *newton, double *state, bool *solved);

#endif
