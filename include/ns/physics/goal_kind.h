/* What each type of goal reads of the flow. A new type is a file that defines an ns_goal_kind, a row of the table in
 * goal_kind.c, and a row in case/terms.c that names its keys. */
#ifndef NS_GOAL_KIND_H
#define NS_GOAL_KIND_H

#include "ns/case/where.h"
#include "ns/fem/assemble.h"

/* A goal's or monitor's term as a vector j on a pair: its value at time t is j(t) . (U, P). functional.h makes one. */
typedef struct ns_functional {
    const ns_term *term;
    const struct ns_goal_kind *kind;
    const ns_boundary *boundary;
    const ns_pair *pair;
    double *vector; /* [pair->size] j at the time of the last update, with the term's scale */
    double *lift;   /* [pair->size] of a force by residual, as in goal_force.c; otherwise NULL */
    bool steady;    /* its weights do not depend on t */
    double time;
    ns_selection facets;     /* of a term on facets; otherwise its arrays are NULL */
    ns_datum *vector_weight; /* a force's direction, or the weight on the velocity */
    ns_datum *scalar_weight; /* a scalar term's `where`, or the weight on the pressure */
    ns_point at;             /* of a term at a point; its cell is -1 on a part of the mesh that lacks it */
    double area;             /* over which a mean is taken */
    ns_rule rule;
    /* For a volume term whose weights are products: their factors in time, and j for the data above, those in space. */
    const ns_expression *in_time[2];
    double *in_space;
} ns_functional;

typedef enum ns_support { NS_ON_CELLS, NS_ON_FACETS, NS_AT_POINT } ns_support;

typedef struct ns_goal_kind {
    ns_support support;
    bool reads_stress; /* so it is a derivative less accurate than the flow, and infinite where the velocity jumps */
    ns_status (*prepare)(ns_pool *pool, ns_functional *functional); /* or NULL */
    /* j's density at a point of the cell or facet `where`, at the functional's time and with the term's scale. */
    ns_status (*density)(const ns_functional *functional, int where, const ns_point *point, ns_density *density);
} ns_goal_kind;

extern const ns_goal_kind ns_goal_force, ns_goal_flux, ns_goal_volume, ns_goal_point, ns_goal_pressure;

const ns_goal_kind *ns_goal_kind_of(const ns_term *term);

/* The weights on the velocity and the pressure as their formulas give them, with the term's scale. */
ns_status ns_term_density(const ns_term *term, const double x[3], double t, ns_density *density);

#endif
