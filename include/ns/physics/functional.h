/* A goal's or monitor's term as a vector j on a pair: its value at time t is j(t) . (U, P).
 *
 * A force by `evaluation = residual` is r(lift) + j . (U, P). The lift is the P2 function that equals the direction at
 * the nodes of the boundary's whole facets and zero at all others; j is the traction on what the lift covers of other
 * walls, or misses of its own. */
#ifndef NS_FUNCTIONAL_H
#define NS_FUNCTIONAL_H

#include "ns/case/time_rule.h"
#include "ns/case/where.h"
#include "ns/fem/assemble.h"

typedef struct ns_functional {
    const ns_term *term;
    const ns_boundary *boundary;
    const ns_pair *pair;
    double *vector; /* [pair->size] j at the time of the last update, with the term's scale */
    double *lift;   /* [pair->size] likewise scaled, with no pressure; NULL unless by residual */
    bool steady;
    double time;
    ns_selection facets;     /* of a force or a flux; otherwise its arrays are NULL */
    ns_datum *vector_weight; /* a force's direction, or the weight on the velocity */
    ns_datum *scalar_weight; /* a flux's `where`, or the weight on the pressure */
    ns_point at;
    ns_rule rule;
    /* For a volume term whose weights are products: their factors in time, and j for the data above, those in space. */
    const ns_expression *in_time[2];
    double *in_space;
} ns_functional;

/* The vector starts at t = 0. */
ns_status ns_functional_create(ns_pool *pool, const ns_term *term, const ns_boundary *boundary, const ns_pair *pair,
                               ns_accuracy accuracy, ns_functional *functional);

/* The first `count` terms of the case. */
ns_status ns_functionals_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int count,
                                ns_functional **functionals);

ns_status ns_functional_update(ns_functional *functional, double t);

/* A volume or point term's weights at a point, with its scale. */
ns_status ns_term_density(const ns_term *term, const double x[3], double t, ns_density *density);

/* The traction sigma n of a flow with these values, as a density on the velocity. */
ns_density ns_traction(double viscosity, const ns_density *flow, const double n[3]);

/* Offers the weights to `probes`, at places where the term is taken. */
void ns_functional_watch(const ns_functional *functional, ns_probes *probes);

#endif
