/* Looks for backflow: fluid that enters through an opening that also lets fluid out. It brings
 * kinetic energy that the do-nothing condition does not bound. An opening is a connected part of an open [boundary]. */
#ifndef NS_BACKFLOW_H
#define NS_BACKFLOW_H

#include "ns/flow/problem.h"

typedef struct ns_backflow ns_backflow;

ns_status ns_backflow_create(ns_pool *pool, const ns_problem *problem, ns_backflow **backflow);

/* Warns of backflow that is fast enough to do harm, at an opening that is not stabilised. Returns whether it did. */
bool ns_backflow_warn(ns_backflow *backflow, const ns_log *log, double t, const double *state);

#endif
