#include "ns/physics/rehearsal.h"

#include "table_rehearsal.h"

#include "ns/case/variation.h"
#include "ns/physics/constraints.h"
#include "ns/physics/functional.h"
#include "ns/physics/initial.h"

ns_status ns_rehearse(const ns_boundary *boundary)
{
    enum { TIMES = 7 };
    NS_SCOPED ns_pool scratch = {0};
    const ns_case *c = boundary->c;
    const ns_mesh *mesh = boundary->mesh;
    ns_pair pair;
    ns_constraints constraints;
    ns_functional *terms = NULL;
    double *state, mismatch = 0;
    NS_TRY(ns_pair_create(&scratch, mesh, 2, &pair));
    NS_TRY(ns_constraints_create(&scratch, boundary, &pair, &constraints));
    NS_TRY(ns_functionals_create(&scratch, boundary, &pair, c->term_count, &terms));
    NS_TRY(ns_rehearse_tables(boundary, terms));
    for (int i = 0; i < c->sensitivity.constants.count; i++)
        NS_TRY(ns_variation_create(&scratch, c, i, &(ns_variation){0}));
    NS_NEW(&scratch, state, pair.size);
    for (int i = 0; i <= TIMES; i++) {
        const double t = c->flow.end_time * i / TIMES;
        NS_TRY(ns_constraints_impose(&constraints, t, state));
        NS_TRY(ns_constraints_pin(&constraints, t, state));
        if (i)
            NS_TRY(ns_boundary_check_flux(boundary, t, &mismatch));
    }
    bool rough = false;
    if (c->flow.initial_state)
        NS_TRY(ns_initial_velocity(&constraints, state, &rough));
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (c->flow.initial_velocity)
            NS_TRY(ns_expression_evaluate(c->flow.initial_velocity, mesh->x[v], 0, state));
        if (c->flow.initial_pressure)
            NS_TRY(ns_expression_evaluate(c->flow.initial_pressure, mesh->x[v], 0, state));
    }
    for (int cell = 0; c->flow.force && cell < mesh->cell_count; cell++) {
        ns_point centre;
        ns_cell_centre(mesh, cell, &centre);
        NS_TRY(ns_expression_evaluate(c->flow.force, centre.x, 0, state));
    }
    return NS_OK;
}

/* Both keys make a wall whose pressure is pinned. On an inflow that is almost always a line left behind. */
static ns_status warn_of_pinned_inflow(const ns_log *log, const ns_boundary *boundary)
{
    const double crossing = 0.01; /* the least squared sine of the angle between the velocity and the wall */
    const double when = 0.7;      /* a share of the run at which a ramp or a half wave is well under way */
    for (int f = 0; f < boundary->mesh->facet_count; f++) {
        const ns_condition *b = ns_boundary_at(boundary, f);
        if (!b->velocity || !b->pressure)
            continue;
        ns_point centre;
        double g[3] = {0};
        ns_side_centre(boundary->mesh, boundary->mesh->facet_side[f], &centre);
        NS_TRY(ns_expression_evaluate(b->velocity, centre.x, when * boundary->c->flow.end_time, g));
        if (ns_dot3(g, centre.normal) * ns_dot3(g, centre.normal) > crossing * ns_dot3(g, g)) {
            ns_warn(log,
                    "%s: fluid crosses this boundary, which has both a velocity and a pressure; that converges very "
                    "slowly, so remove one of them",
                    b->section->place);
            break;
        }
    }
    return NS_OK;
}

static ns_status warn_of_cut_facet(const ns_log *log, const ns_boundary *boundary)
{
    const ns_condition *section = NULL;
    int facet = 0;
    NS_TRY(ns_find_cut_section(boundary, &section, &facet));
    if (section)
        ns_warn(
            log,
            "%s: where = %.80s cuts the facet at %s, and a [boundary] section takes whole facets, by their centres; "
            "end it at a point of the geometry, or put the condition into the formula of its velocity or pressure",
            section->where->entry->place, section->where->entry->value,
            ns_place_text(boundary->mesh->dim, boundary->mesh->labels.centre[facet]).text);
    return NS_OK;
}

ns_status ns_warn_of_likely_mistakes(const ns_log *log, const ns_boundary *boundary)
{
    NS_TRY(warn_of_cut_facet(log, boundary));
    return warn_of_pinned_inflow(log, boundary);
}
