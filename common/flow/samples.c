#include "ns/flow/samples.h"

#include <math.h>
#include <stdlib.h>

static ns_status locate_samples(ns_pool *pool, ns_samples *s)
{
    const int points = s->region->rule.count;
    s->steady = !s->in_time;
    s->time[0] = s->time[1] = NAN;
    NS_NEW(pool, s->x, (ptrdiff_t)s->region->batch_count * points * NS_LANES);
    for (int i = 0; i < s->region->batch_count * NS_LANES; i++) {
        s->steady &= !s->source[i].expression || !s->source[i].expression->varies_in_time;
        for (int q = 0; q < points; q++) {
            ns_point p;
            ns_region_point(s->region, &s->region->batch[i / NS_LANES], i % NS_LANES, q, &p);
            for (int k = 0; k < 3; k++)
                s->x[(ptrdiff_t)i * points + q][k] = p.x[k];
        }
    }
    s->steady = !ns_team_any(ns_team_of(s->region->mesh), !s->steady);
    for (int slot = 0; slot < (s->steady ? 1 : 2); slot++)
        NS_NEW(pool, s->value[slot], (ptrdiff_t)s->region->batch_count * points * s->components);
    return NS_OK;
}

static ns_status evaluate_samples(const ns_samples *s, double t, ns_lanes *values)
{
    const int points = s->region->rule.count;
    double value[3] = {0};
    for (int i = 0; i < s->datum_count; i++)
        NS_TRY(ns_datum_update(s->datum[i], t));
    for (ptrdiff_t i = 0; i < (ptrdiff_t)s->region->batch_count * NS_LANES; i++) {
        const ns_sample_source *source = &s->source[i];
        const bool is_new = !i || source->datum != source[-1].datum;
        const bool rough = ns_datum_is_rough(source->datum, source->where);
        for (int q = 0; q < points; q++) {
            if (!source->expression) {
                value[0] = 0;
            } else if (rough) {
                ns_point p;
                ns_region_point(s->region, &s->region->batch[i / NS_LANES], (int)(i % NS_LANES), q, &p);
                NS_TRY(ns_datum_value(source->datum, source->where, &p, value));
            } else if (source->expression->varies_in_space || (is_new && !q)) {
                NS_TRY(ns_expression_evaluate(source->expression, s->x[i * points + q], t, value));
            }
            for (int c = 0; c < s->components; c++)
                values[(i / NS_LANES * points + q) * s->components + c][i % NS_LANES] = value[c];
        }
    }
    return NS_OK;
}

static ns_status scale_samples(const ns_samples *s, double t, ns_lanes *values)
{
    double factor[3] = {0};
    NS_TRY(ns_expression_evaluate(s->in_time, s->x[0], t, factor));
    for (ptrdiff_t point = 0; point < (ptrdiff_t)s->region->batch_count * s->region->rule.count; point++)
        for (int c = 0; c < s->components; c++)
            values[point * s->components + c] = factor[c] * s->in_space[point * s->components + c];
    return NS_OK;
}

ns_status ns_samples_at(ns_samples *s, double t, const ns_lanes **values)
{
    *values = NULL;
    if (!s->source)
        return NS_OK;
    t = s->steady ? 0 : t;
    if (s->time[s->newest] != t && !s->steady)
        s->newest = 1 - s->newest;
    if (s->time[s->newest] != t) {
        s->time[s->newest] = NAN;
        NS_TRY((s->in_time ? scale_samples : evaluate_samples)(s, t, s->value[s->newest]));
        s->time[s->newest] = t;
    }
    *values = s->value[s->newest];
    return NS_OK;
}

ns_status ns_samples_of_force(ns_pool *pool, const ns_case *c, const ns_region *region, ns_accuracy accuracy,
                              ns_samples *s)
{
    *s = (ns_samples){.region = region, .components = region->mesh->dim};
    if (!c->flow.force || c->flow.force->is_zero)
        return NS_OK;
    const ns_expression *formula = NULL;
    if (c->flow.force->varies_in_space && c->flow.force->varies_in_time)
        NS_TRY(ns_expression_separate(pool, c->flow.force, &formula, &s->in_time));
    formula = formula ? formula : c->flow.force;
    s->datum_count = 1;
    NS_NEW(pool, s->datum, 1);
    NS_TRY(ns_datum_create(pool, region->mesh, formula, NULL, accuracy, s->datum));
    NS_NEW(pool, s->source, region->batch_count * NS_LANES);
    for (int i = 0; i < region->batch_count * NS_LANES; i++)
        s->source[i] = (ns_sample_source){formula, s->datum[0], region->batch[i / NS_LANES].cell[i % NS_LANES]};
    NS_TRY(locate_samples(pool, s));
    if (!s->in_time)
        return NS_OK;
    NS_NEW(pool, s->in_space, (ptrdiff_t)region->batch_count * region->rule.count * s->components);
    return evaluate_samples(s, 0, s->in_space);
}

static int compare_sides(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

ns_status ns_samples_of_pressure(ns_pool *pool, const ns_boundary *boundary, const ns_region *region,
                                 ns_accuracy accuracy, ns_samples *s)
{
    const ns_mesh *mesh = region->mesh;
    *s = (ns_samples){.region = region, .datum_count = boundary->c->condition_count, .components = 1};
    NS_TRY(ns_boundary_data_create(pool, boundary, NS_BOUNDARY_PRESSURE, accuracy, &s->datum));
    for (int i = 0; i < s->datum_count; i++)
        if (boundary->c->condition[i].kind == NS_CONDITION_DIRICHLET) /* whose facets have no terms */
            s->datum[i] = NULL;
    NS_NEW(pool, s->source, region->batch_count * NS_LANES);
    for (int i = 0; i < region->batch_count * NS_LANES; i++) {
        const ns_batch *batch = &region->batch[i / NS_LANES];
        const int side = batch->cell[i % NS_LANES] * (mesh->dim + 1) + batch->side;
        const int *found = bsearch(&side, mesh->facet_side, (size_t)mesh->facet_count, sizeof side, compare_sides);
        const int facet = (int)(found - mesh->facet_side);
        s->source[i] =
            (ns_sample_source){ns_boundary_at(boundary, facet)->pressure, s->datum[boundary->condition[facet]], facet};
    }
    return locate_samples(pool, s);
}

bool ns_samples_are_complete(const ns_samples *s)
{
    for (int i = 0; i < s->datum_count; i++)
        if (!ns_datum_is_complete(s->datum[i]))
            return false;
    return true;
}
