#include "ns/physics/boundary_kind.h"

/* The paper's Gamma_D: u = g at the nodes. The test functions vanish there, so it has no terms. */
const ns_boundary_kind ns_boundary_dirichlet = {.prescribes_velocity = true};

const ns_boundary_kind *ns_boundary_kind_of(const ns_condition *condition)
{
    static const ns_boundary_kind *const kinds[NS_CONDITION_KINDS] = {
        [NS_CONDITION_DIRICHLET] = &ns_boundary_dirichlet,
        [NS_CONDITION_SLIP] = &ns_boundary_slip,
        [NS_CONDITION_OPEN] = &ns_boundary_open,
    };
    return kinds[condition->kind];
}
