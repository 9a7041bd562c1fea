/* What each kind of boundary does to the equations. It may constrain the velocity at its nodes, and it may add terms on
 * its facets. A new kind is a file that defines an ns_boundary_kind, and a row of the table in boundary_kind.c. */
#ifndef NS_BOUNDARY_KIND_H
#define NS_BOUNDARY_KIND_H

#include "ns/case/boundary.h"
#include "ns/physics/equations.h"

/* A point on each of NS_LANES facets of one [boundary] section. */
typedef struct ns_facet {
    int dim;
    const ns_fluid *fluid;
    const ns_condition *condition;
    bool coercive;                  /* as in ns_boundary */
    const ns_lanes *normal;         /* [dim] out of the fluid */
    const ns_lanes *inverse_radius; /* on an axisymmetric mesh; otherwise NULL */
} ns_facet;

/* The terms on a facet, grouped as those in a cell are in equations.h. Each adds to `f`, or is NULL. */
typedef struct ns_facet_terms {
    void (*load)(const ns_facet *at, const ns_lanes *pressure, ns_integrand *f); /* of the section's pressure */
    void (*friction)(const ns_facet *at, const ns_values *x, ns_integrand *f);
    void (*friction_adjoint)(const ns_facet *at, const ns_values *z, ns_integrand *f);
    void (*convection)(const ns_facet *at, const ns_values *x, ns_integrand *f);
    void (*convection_derivative)(const ns_facet *at, const ns_values *w, const ns_values *x, ns_integrand *f);
    void (*convection_adjoint)(const ns_facet *at, const ns_values *w, const ns_values *z, ns_integrand *f);
    void (*incompressibility)(const ns_facet *at, const ns_values *x, ns_integrand *f);
    void (*incompressibility_adjoint)(const ns_facet *at, const ns_values *z, ns_integrand *f);
} ns_facet_terms;

typedef struct ns_boundary_kind {
    bool prescribes_velocity;
    bool forbids_normal;                                         /* u . n = 0 at its nodes */
    const ns_facet_terms *terms;                                 /* or NULL */
    bool (*needs_terms)(const ns_boundary *boundary, int facet); /* or NULL if all its facets do */
} ns_boundary_kind;

extern const ns_boundary_kind ns_boundary_slip, ns_boundary_open;

const ns_boundary_kind *ns_boundary_kind_of(const ns_condition *condition);

bool ns_facet_has_terms(const ns_boundary *boundary, int facet);

#endif
