/* The mean of the pressure over a boundary: <p, 1> / <1, 1>. */
#include "ns/physics/goal_kind.h"

/* Of the facet, at this point: what `where` picks. */
static ns_status share_taken(const ns_functional *f, int facet, const ns_point *point, double *share)
{
    *share = 1;
    return ns_datum_value(f->scalar_weight, facet, point, share);
}

static ns_status measure_area(ns_pool *pool, ns_functional *f)
{
    const ns_mesh *mesh = f->pair->mesh;
    (void)pool;
    NS_TRY(ns_datum_update(f->scalar_weight, 0));
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int q = 0; f->facets.touched[facet] && ns_owns_facet(mesh, facet) && q < f->rule.count; q++) {
            ns_point p;
            double share = 0;
            ns_side_point(mesh, mesh->facet_side[facet], f->rule.lambda[q], &p);
            NS_TRY(share_taken(f, facet, &p, &share));
            f->area += f->rule.weight[q] * p.weight * share;
        }
    f->area = ns_team_sum(ns_team_of(mesh), f->area);
    return f->area > 0
               ? NS_OK
               : ns_fail("%s: this boundary has no area, so it has no mean pressure; on the axis use type = point",
                         f->term->section->place);
}

static ns_status pressure_density(const ns_functional *f, int facet, const ns_point *point, ns_density *density)
{
    double share = 0;
    NS_TRY(share_taken(f, facet, point, &share));
    *density = (ns_density){.pressure = f->term->scale * share / f->area};
    return NS_OK;
}

const ns_goal_kind ns_goal_pressure = {
    .support = NS_ON_FACETS, .reads_stress = true, .prepare = measure_area, .density = pressure_density};
