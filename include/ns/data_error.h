/* Layer adapt. The error eta_d from data that the discrete flow does not meet exactly: the velocity on Gamma_D, the
 * shape of the boundary, and the initial velocity. */
#ifndef NS_DATA_ERROR_H
#define NS_DATA_ERROR_H

#include "ns/problem.h"

typedef struct ns_data_error ns_data_error;

/* One step. */
typedef struct ns_data_step {
    double t0, t1;
    const double *u0, *u1;
    const double *z;        /* in the dual's pair */
    const double *reaction; /* lambda on this step */
    bool ends_at_jump;      /* of the goal; lambda then holds an impulse, which acts at t1 alone */
} ns_data_step;

/* `dual` has the constraints of the dual's pair. Each share of the mesh is added to its cell in cell_error[cells]. */
ns_status ns_data_error_create(ns_pool *pool, const ns_problem *primal, const ns_constraints *dual, double *cell_error,
                               ns_data_error **error);

/* The integral of <lambda, g - U> over the next step, as the parts that the mesh and the step cause. */
ns_status ns_data_error_add(ns_data_error *error, const ns_data_step *step, double *space, double *time);

/* <z(0), u^0 - U^0> */
ns_status ns_data_error_initial(ns_data_error *error, const double *z, const double *u, double *space);

#endif
