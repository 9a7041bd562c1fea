/* An integral over the domain, with a weight on the velocity and one on the pressure. */
#include "ns/physics/goal_kind.h"

static ns_status volume_density(const ns_functional *f, int cell, const ns_point *point, ns_density *density)
{
    *density = (ns_density){0};
    NS_TRY(ns_datum_value(f->vector_weight, cell, point, density->velocity));
    NS_TRY(ns_datum_value(f->scalar_weight, cell, point, &density->pressure));
    for (int c = 0; c < 3; c++)
        density->velocity[c] *= f->term->scale;
    density->pressure *= f->term->scale;
    return NS_OK;
}

const ns_goal_kind ns_goal_volume = {.support = NS_ON_CELLS, .density = volume_density};
