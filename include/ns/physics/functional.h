/* Assembles goals and monitors of any kind as vectors, and keeps them up to date in time. */
#ifndef NS_FUNCTIONAL_H
#define NS_FUNCTIONAL_H

#include "ns/case/time_rule.h"
#include "ns/physics/goal_kind.h"

/* The vector starts at t = 0. */
ns_status ns_functional_create(ns_pool *pool, const ns_term *term, const ns_boundary *boundary, const ns_pair *pair,
                               ns_accuracy accuracy, ns_functional *functional);

/* The first `count` terms of the case. */
ns_status ns_functionals_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int count,
                                ns_functional **functionals);

ns_status ns_functional_update(ns_functional *functional, double t);

/* Offers the weights to `probes`, at places where the term is taken. */
void ns_functional_watch(const ns_functional *functional, ns_probes *probes);

#endif
