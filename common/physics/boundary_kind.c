#include "ns/physics/boundary_kind.h"

/* The paper's Gamma_D: u = g at the nodes. The test functions vanish there, so it has no terms. */
static const ns_boundary_kind dirichlet = {.prescribes_velocity = true};

/* The spaces have the same functions on both sides, and the tractions there cancel. */
static const ns_boundary_kind periodic = {0};

/* It has no area, so it needs no terms. No fluid crosses it. */
static const ns_boundary_kind axis = {.forbids_normal = true};

const ns_boundary_kind *ns_boundary_kind_of(const ns_condition *condition)
{
    static const ns_boundary_kind *const kinds[NS_CONDITION_KINDS] = {
        [NS_CONDITION_DIRICHLET] = &dirichlet,
        [NS_CONDITION_SLIP] = &ns_boundary_slip,
        [NS_CONDITION_OPEN] = &ns_boundary_open,
        [NS_CONDITION_PERIODIC] = &periodic,
        [NS_CONDITION_AXIS] = &axis,
    };
    return kinds[condition->kind];
}

bool ns_facet_has_terms(const ns_boundary *boundary, int facet)
{
    const ns_boundary_kind *kind = ns_boundary_kind_of(ns_boundary_at(boundary, facet));
    return kind->terms && (!kind->needs_terms || kind->needs_terms(boundary, facet));
}
