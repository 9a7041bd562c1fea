/* The case's [boundary] sections, resolved to a mesh's facets. */
#ifndef NS_BOUNDARY_H
#define NS_BOUNDARY_H

#include "ns/base/log.h"
#include "ns/case/case.h"
#include "ns/case/datum.h"
#include "ns/mesh/part.h"
#include "ns/mesh/turns.h"

typedef struct ns_boundary {
    const ns_case *c;
    const ns_mesh *mesh;
    int *condition; /* [facets] which section holds there */
    bool *open;     /* [facets] a pressure and no velocity: the paper's Gamma_N */
    ns_turns slip;  /* of the walls with slip */
    bool closed;    /* no facet is open */
    bool coercive;  /* the term on Gamma_N includes viscosity (div u) n; docs/method.md, "Open boundaries" */
    const struct ns_boundary *whole; /* if this is on a rank's part of a mesh */
} ns_boundary;

/* Also checks every expression's components against the mesh's dimension. */
ns_status ns_boundary_create(ns_pool *pool, const ns_case *c, const ns_mesh *mesh, ns_boundary *boundary);

/* The same on this rank's part of the mesh, which it makes; without a team, a copy. `whole` must outlive it. */
ns_status ns_boundary_share(ns_pool *pool, const ns_team *team, const ns_boundary *whole, ns_boundary *part);

/* For what is decided of the boundary as a whole. It has this one's case, which may be a view of the whole's own. */
static inline ns_boundary ns_whole_boundary(const ns_boundary *boundary)
{
    ns_boundary whole = boundary->whole ? *boundary->whole : *boundary;
    whole.c = boundary->c;
    return whole;
}

static inline const ns_condition *ns_boundary_at(const ns_boundary *boundary, int facet)
{
    return &boundary->c->condition[boundary->condition[facet]];
}

static inline bool ns_is_dirichlet(const ns_boundary *boundary, int facet)
{
    return ns_boundary_at(boundary, facet)->kind == NS_CONDITION_DIRICHLET;
}

static inline bool ns_slips(const ns_boundary *boundary, int facet)
{
    return ns_boundary_at(boundary, facet)->kind == NS_CONDITION_SLIP;
}

/* Whether it has a given velocity or slip, and so a traction that the flow alone decides. */
static inline bool ns_is_solid(const ns_boundary *boundary, int facet)
{
    return ns_is_dirichlet(boundary, facet) || ns_slips(boundary, facet);
}

/* chosen[groups] += those that a name in a case stands for. */
void ns_groups_named(const ns_labels *labels, const char *name, bool *chosen);

/* chosen[roots] += those of the groups of that name. Fails if there are none. */
ns_status ns_roots_named(const ns_labels *labels, const char *name, bool *chosen);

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
