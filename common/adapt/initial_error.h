/* The part of eta_d from interpolating the initial velocity: <z(0), u^0 - U^0>. */
#ifndef NS_INITIAL_ERROR_H
#define NS_INITIAL_ERROR_H

#include "shares.h"

#include "ns/flow/problem.h"

/* `z` is in the pair `dual`. The error also goes to the shares' cells. `complete` is as in ns_datum_is_complete. */
ns_status ns_initial_error(const ns_problem *primal, const ns_pair *dual, const double *z, const double *u,
                           ns_shares *shares, double *error, bool *complete);

#endif
