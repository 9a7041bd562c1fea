/* Sections with a flow_rate, whose nodes take a multiple of the developed profile. */
#ifndef NS_INLETS_H
#define NS_INLETS_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"

typedef struct ns_inlets ns_inlets;

/* `project` takes out of a velocity what slip forbids. `inlets` is NULL if the case has none. */
ns_status ns_inlets_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair,
                           void (*project)(const void *context, double *velocity), const void *context,
                           ns_inlets **inlets);

/* Adds to a velocity as much of each profile as makes that inlet's inflow exact, whatever its rim has been given. */
ns_status ns_inlets_impose(const ns_inlets *inlets, double t, double *velocity);

#endif
