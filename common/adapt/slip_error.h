/* The error at curved walls with slip. Between its nodes the flow crosses the true wall a little, and so does the dual.
 * docs/estimate.md, "Curved walls with slip", derives the terms. */
#ifndef NS_SLIP_ERROR_H
#define NS_SLIP_ERROR_H

#include "goal_error.h"

/* Adds one step's shares to cell_error[cells], and their sum to `space`. `z` is in the pair `dual`. */
ns_status ns_slip_error_add(const ns_problem *primal, const ns_pair *dual, const ns_goal_error *goal,
                            const ns_interval *step, const double *z, double *cell_error, double *space);

#endif
