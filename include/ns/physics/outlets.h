/* Open boundaries with a resistance R, whose pressure rises by R times their outflow Q. That adds R Q(u) Q(v) to the
 * form a. It joins all the nodes of an outlet, so it is no term at a point. */
#ifndef NS_OUTLETS_H
#define NS_OUTLETS_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"

typedef struct ns_outlets {
    int count;
    int *condition;     /* [count] */
    double *resistance; /* [count] per unit density */
    ns_matrix outflow;  /* from a velocity to each Q */
} ns_outlets;

ns_status ns_outlets_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, ns_outlets *outlets);

double ns_outflow(const ns_outlets *outlets, int outlet, const double *velocity);

/* y += factor Q(v), for every basis function v. */
void ns_add_outlet_load(const ns_outlets *outlets, int outlet, double factor, double *y);

#endif
