/* Layer case. A goal's or monitor's term as a vector j on a pair: its value at time t is j(t) . (U, P).
 *
 * A force by `evaluation = residual` is r(lift) + j . (U, P). The lift is the P2 function that equals the direction at
 * the boundary's nodes and zero at all others; j removes the traction on what the lift covers of other walls. */
#ifndef NS_FUNCTIONAL_H
#define NS_FUNCTIONAL_H

#include "ns/assemble.h"
#include "ns/boundary.h"

typedef struct ns_functional {
    const ns_term *term;
    const ns_boundary *boundary;
    const ns_pair *pair;
    double *vector; /* [pair->size] j at the time of the last update, with the term's scale */
    double *lift;   /* [pair->size] likewise scaled, with no pressure; NULL unless by residual */
    bool steady;
    double time;
    bool *chosen; /* [facets] */
    ns_point at;
    ns_rule rule;
} ns_functional;

/* `extra` raises the degree of the quadrature, for a measure of its error. The vector starts at t = 0. */
ns_status ns_functional_create(ns_pool *pool, const ns_term *term, const ns_boundary *boundary, const ns_pair *pair,
                               int extra, ns_functional *functional);

/* The first `count` terms of the case. */
ns_status ns_functionals_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int count, int extra,
                                ns_functional **functionals);

ns_status ns_functional_update(ns_functional *functional, double t);

/* A volume or point term's weights at a point, with its scale. */
ns_status ns_term_density(const ns_term *term, const double x[3], double t, ns_density *density);

#endif
