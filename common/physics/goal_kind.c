#include "ns/physics/goal_kind.h"

const ns_goal_kind *ns_goal_kind_of(const ns_term *term)
{
    static const ns_goal_kind *const kinds[NS_TERM_TYPES] = {
        [NS_TERM_FORCE] = &ns_goal_force, [NS_TERM_FLUX] = &ns_goal_flux,         [NS_TERM_VOLUME] = &ns_goal_volume,
        [NS_TERM_POINT] = &ns_goal_point, [NS_TERM_PRESSURE] = &ns_goal_pressure,
    };
    return kinds[term->type];
}

ns_status ns_term_density(const ns_term *term, const double x[3], double t, ns_density *density)
{
    *density = (ns_density){0};
    if (term->velocity)
        NS_TRY(ns_expression_evaluate(term->velocity, x, t, density->velocity));
    if (term->pressure)
        NS_TRY(ns_expression_evaluate(term->pressure, x, t, &density->pressure));
    for (int c = 0; c < 3; c++)
        density->velocity[c] *= term->scale;
    density->pressure *= term->scale;
    return NS_OK;
}
