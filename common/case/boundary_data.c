#include "ns/case/boundary.h"

#include "ns/fem/quadrature.h"

#include <math.h>

ns_status ns_boundary_data_create(ns_pool *pool, const ns_boundary *boundary, ns_boundary_value which,
                                  ns_accuracy accuracy, ns_datum ***datum)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_case *c = boundary->c;
    bool *own;
    NS_NEW(&scratch, own, boundary->mesh->facet_count);
    NS_NEW(pool, *datum, c->condition_count);
    for (int i = 0; i < c->condition_count; i++) {
        for (int f = 0; f < boundary->mesh->facet_count; f++)
            own[f] = boundary->condition[f] == i;
        const ns_expression *formula =
            which == NS_BOUNDARY_VELOCITY ? c->condition[i].velocity : c->condition[i].pressure;
        NS_TRY(ns_datum_create(pool, boundary->mesh, formula, own, accuracy, &(*datum)[i]));
    }
    return NS_OK;
}

ns_status ns_boundary_data_update(const ns_boundary *boundary, ns_datum *const *datum, double t)
{
    for (int i = 0; i < boundary->c->condition_count; i++)
        NS_TRY(ns_datum_update(datum[i], t));
    return NS_OK;
}

/* Adds a facet's integrals of g.n, |g.n| and |g|. */
static ns_status add_flux(const ns_boundary *b, const ns_datum *velocity, int facet, const ns_rule *rule, double sum[3])
{
    for (int q = 0; q < rule->count; q++) {
        ns_point p;
        double g[3] = {0};
        ns_side_point(b->mesh, b->mesh->facet_side[facet], rule->lambda[q], &p);
        NS_TRY(ns_datum_value(velocity, facet, &p, g));
        const double w = rule->weight[q] * p.weight;
        sum[0] += w * ns_dot3(g, p.normal);
        sum[1] += w * fabs(ns_dot3(g, p.normal));
        sum[2] += w * sqrt(ns_dot3(g, g));
    }
    return NS_OK;
}

ns_status ns_boundary_check_flux(const ns_boundary *boundary, double t, double *mismatch)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_boundary whole = ns_whole_boundary(boundary), *b = &whole;
    enum { COARSE_DEGREE = 5, FINE_DEGREE = 10 };
    const double quadrature_margin = 3; /* on the difference of the two rules */
    const double shape_share = 1e-4;    /* of the integral of |g|: what facets that miss a curved wall can explain */
    const double tolerable = 0.01;      /* a larger share of the flow is a mistake in the data */
    ns_rule coarse, fine;
    ns_datum **velocity = NULL;
    *mismatch = 0;
    if (!b->closed)
        return NS_OK;
    NS_TRY(ns_boundary_data_create(&scratch, b, NS_BOUNDARY_VELOCITY, NS_ACCURACY_PLAIN, &velocity));
    NS_TRY(ns_boundary_data_update(b, velocity, t));
    NS_TRY(ns_rule_create(&scratch, b->mesh->dim - 1, COARSE_DEGREE, &coarse));
    NS_TRY(ns_rule_create(&scratch, b->mesh->dim - 1, FINE_DEGREE, &fine));
    double sum[3] = {0}, doubt = 0;
    for (const ns_condition *inlet = b->c->condition; inlet < b->c->condition + b->c->condition_count; inlet++) {
        double inflow = 0;
        if (inlet->flow_rate)
            NS_TRY(ns_expression_evaluate(inlet->flow_rate, (const double[3]){0}, t, &inflow));
        sum[0] -= inflow;
        sum[1] += fabs(inflow);
        sum[2] += fabs(inflow);
    }
    for (int f = 0; f < b->mesh->facet_count; f++) {
        if (!ns_boundary_at(b, f)->velocity || ns_boundary_at(b, f)->velocity->is_zero)
            continue;
        double rough[3] = {sum[0]};
        NS_TRY(add_flux(b, velocity[b->condition[f]], f, &coarse, rough));
        NS_TRY(add_flux(b, velocity[b->condition[f]], f, &fine, sum));
        doubt += quadrature_margin * fabs(sum[0] - rough[0]);
    }
    const double excess = fabs(sum[0]) - doubt - shape_share * sum[2];
    *mismatch = excess > 0 ? excess / sum[1] : 0;
    if (*mismatch > tolerable)
        return ns_fail(
            "%s: the domain is closed, but its velocity data give a net %s of %.4g at t = %g; balance them, or "
            "make an outlet open by giving it only a pressure",
            b->c->source.name, sum[0] < 0 ? "inflow" : "outflow", fabs(sum[0]),
            b->c->flow.steady ? b->c->constants.time : t);
    return NS_OK;
}
