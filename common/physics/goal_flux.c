/* The volume per time that leaves through a boundary: <u, n>. */
#include "ns/physics/goal_kind.h"

static ns_status flux_density(const ns_functional *f, int facet, const ns_point *point, ns_density *density)
{
    double share = 1; /* of the facet that `where` picks at this point */
    *density = (ns_density){0};
    if (f->boundary->slip.rounded[facet]) /* what crosses such a facet is not in the balance of mass */
        return NS_OK;
    NS_TRY(ns_datum_value(f->scalar_weight, facet, point, &share));
    for (int c = 0; c < 3; c++)
        density->velocity[c] = f->term->scale * share * point->normal[c];
    return NS_OK;
}

const ns_goal_kind ns_goal_flux = {.support = NS_ON_FACETS, .density = flux_density};
