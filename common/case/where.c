#include "ns/case/where.h"

#include "ns/case/datum.h"
#include "ns/fem/quadrature.h"

#include <math.h>

/* People allow for rounding, as in x > 4 - 1e-6, and mean none of the slivers that this cuts off the neighbouring
 * facets. So slivers are ignored if each is thinner than thin_sliver times the domain's diameter, and together they are
 * less than small_slivers times the part that is picked. */
static const double thin_sliver = 1e-5, small_slivers = 1e-3;

/* The error of a rough facet's share. */
static const double rounding = 1e-9;

enum { CURVED_DEGREE = 11 }; /* of a rule that gives a curved facet's size as exactly */

static double facet_measure(const ns_mesh *mesh, int facet, const ns_rule *rule)
{
    double measure = 0;
    for (int q = 0; q < rule->count; q++) {
        ns_point p;
        ns_side_point(mesh, mesh->facet_side[facet], rule->lambda[q], &p);
        measure += rule->weight[q] * p.measure;
    }
    return measure;
}

/* Integrates the formula's indicator over each of the `named` facets. If the result differs only by slivers from
 * picking whole roots by their centres, the selection is those roots. */
static ns_status select_exactly(ns_pool *pool, const ns_mesh *mesh, const ns_expression *where, const bool *named,
                                ns_selection *s)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_expression *indicator = NULL;
    ns_datum *datum = NULL;
    bool *by_root;
    ns_rule rule;
    NS_TRY(ns_rule_create(&scratch, mesh->dim - 1, CURVED_DEGREE, &rule));
    NS_TRY(ns_expression_mask(&scratch, NULL, where, &indicator));
    NS_TRY(ns_datum_create(&scratch, mesh, indicator, named, NS_ACCURACY_PLAIN, &datum));
    NS_TRY(ns_datum_update(datum, 0));
    NS_NEW(pool, s->touched, mesh->facet_count);
    NS_NEW(pool, s->whole, mesh->facet_count);
    NS_NEW(pool, by_root, mesh->facet_count);
    double picked = 0, differing = 0, thickest = 0;
    for (int f = 0; f < mesh->facet_count; f++) {
        if (!named[f])
            continue;
        ns_point centre;
        double at_root = 0, share = 0;
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        NS_TRY(ns_expression_evaluate(indicator, mesh->labels.centre[mesh->facet_root[f]], 0, &at_root));
        if (ns_datum_is_rough(datum, f)) {
            ns_datum_integral(datum, f, &share);
            share /= facet_measure(mesh, f, &rule);
        } else {
            NS_TRY(ns_datum_value(datum, f, &centre, &share));
        }
        by_root[f] = at_root != 0;
        s->touched[f] = share > 0;
        s->whole[f] = share > 1 - rounding;
        const double difference = fabs(share - at_root) * centre.measure;
        const double thickness = difference / (mesh->dim == 2 ? 1 : sqrt(centre.measure));
        s->cut = thickness > thickest ? f : s->cut;
        thickest = fmax(thickest, thickness);
        differing += difference;
        picked += share * centre.measure;
    }
    if (thickest <= thin_sliver * ns_mesh_diameter(mesh) && differing <= small_slivers * picked)
        *s = (ns_selection){by_root, by_root, -1};
    return NS_OK;
}

static ns_status select_on_whole(ns_pool *pool, const ns_boundary *boundary, const ns_term *term, ns_selection *s)
{
    const ns_mesh *mesh = boundary->mesh;
    bool *named = NULL;
    NS_TRY(ns_facets_named_by_term(pool, boundary, term, &named));
    *s = (ns_selection){named, named, -1};
    if (!term->where)
        return NS_OK;
    NS_TRY(select_exactly(pool, mesh, term->where, named, s));
    for (int f = 0; f < mesh->facet_count; f++)
        if (s->touched[f])
            return NS_OK;
    return ns_fail("%s: where = %.80s holds on no facet of this boundary; allow for rounding, as in x > 4 - 1e-9",
                   term->where->entry->place, term->where->entry->value);
}

ns_status ns_select_term(ns_pool *pool, const ns_boundary *boundary, const ns_term *term, ns_selection *s)
{
    const ns_boundary whole = ns_whole_boundary(boundary);
    NS_TRY(select_on_whole(pool, &whole, term, s));
    NS_RESTRICT(pool, ns_facets_of(boundary->mesh), 1, s->touched);
    NS_RESTRICT(pool, ns_facets_of(boundary->mesh), 1, s->whole);
    return NS_OK;
}

ns_status ns_find_cut_section(const ns_boundary *boundary, const ns_condition **section, int *facet)
{
    const ns_case *c = boundary->c;
    *section = NULL;
    for (int i = 0; i < c->condition_count && !*section; i++) {
        NS_SCOPED ns_pool scratch = {0};
        if (!c->condition[i].where)
            continue;
        bool *named = NULL;
        ns_selection s = {.cut = -1};
        NS_TRY(ns_facets_open_to_section(&scratch, boundary, i, &named));
        NS_TRY(select_exactly(&scratch, boundary->mesh, c->condition[i].where, named, &s));
        *section = s.cut >= 0 ? &c->condition[i] : NULL;
        *facet = s.cut;
    }
    return NS_OK;
}
