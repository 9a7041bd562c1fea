/* The case's [boundary] sections, resolved to a mesh's facets. */
#ifndef NS_BOUNDARY_H
#define NS_BOUNDARY_H

#include "ns/base/log.h"
#include "ns/case/case.h"
#include "ns/case/datum.h"
#include "ns/mesh/mesh.h"

typedef struct ns_boundary {
    const ns_case *c;
    const ns_mesh *mesh;
    int *condition; /* [facets] which section holds there */
    bool *open;     /* [facets] a pressure and no velocity: the paper's Gamma_N */
    bool closed;    /* no facet is open */
    bool coercive;  /* the term on Gamma_N includes viscosity (div u) n; docs/method.md, "Open boundaries" */
} ns_boundary;

/* Also checks every expression's components against the mesh's dimension. */
ns_status ns_boundary_create(ns_pool *pool, const ns_case *c, const ns_mesh *mesh, ns_boundary *boundary);

static inline const ns_condition *ns_boundary_at(const ns_boundary *boundary, int facet)
{
    return &boundary->c->condition[boundary->condition[facet]];
}

/* named[facets]: those that a term's `where` chooses among. */
ns_status ns_facets_named_by_term(ns_pool *pool, const ns_boundary *boundary, const ns_term *term, bool **named);

/* The same for section i, less the facets that it would lose to another section in any case. */
ns_status ns_facets_open_to_section(ns_pool *pool, const ns_boundary *boundary, int i, bool **named);

typedef enum ns_boundary_value { NS_BOUNDARY_VELOCITY, NS_BOUNDARY_PRESSURE } ns_boundary_value;

/* datum[conditions]: each section's velocity or pressure on its facets. */
ns_status ns_boundary_data_create(ns_pool *pool, const ns_boundary *boundary, ns_boundary_value which,
                                  ns_accuracy accuracy, ns_datum ***datum);
ns_status ns_boundary_data_update(const ns_boundary *boundary, ns_datum *const *datum, double t);

/* A closed domain's velocity data must let out what they let in. Beyond what the mesh's shape can explain, a mismatch
 * at time t is an error; `mismatch` receives its share of the flow through the boundary. */
ns_status ns_boundary_check_flux(const ns_boundary *boundary, double t, double *mismatch);

#endif
