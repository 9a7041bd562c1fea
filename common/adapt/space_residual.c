#include "space_residual.h"

ns_status ns_space_residual_create(ns_pool *pool, ns_problem *p, const ns_pair *cubic, ns_space_residual *r)
{
    *r = (ns_space_residual){.problem = p, .cubic = cubic, .op = p->op};
    if (p->c->flow.force && p->c->flow.force->varies_in_space) {
        NS_TRY(ns_operator_create(pool, &p->pair, &p->quadratic, p->mesh->cell_count, NULL, p->boundary,
                                  ns_cell_rule_degree(p->mesh, 3), &r->op));
        NS_TRY(ns_samples_of_force(pool, p->c, &r->op.cells.region, NS_ACCURACY_FINER, &r->force));
    }
    NS_NEW(pool, r->rise, p->c->condition_count);
    NS_TRY(ns_table_create(pool, &r->op.cells.region, 3, &r->weight_on_cells));
    return ns_table_create(pool, &r->op.facets.region, 3, &r->weight_on_facets);
}

ns_status ns_space_residual_set(ns_space_residual *r, const ns_interval *step, const double *w)
{
    const double t = (step->t0 + step->t1) / 2;
    r->state = step->middle;
    r->w = w;
    for (int i = 0; i < r->op.outlets.count; i++)
        r->rise[r->op.outlets.condition[i]] = r->op.outlets.resistance[i] * ns_outflow(&r->op.outlets, i, r->state);
    NS_TRY(ns_residual_form(r->problem, t, step->rate, &r->form));
    return r->force.source ? ns_samples_at(&r->force, t, &r->form.force) : NS_OK;
}

NS_INLINE void weigh_facets(const int dim, const ns_space_residual *r, int b, ns_lanes *hats)
{
    const ns_domain *domain = &r->op.facets;
    const ns_batch *batch = &domain->region.batch[b];
    ns_space_locals l;
    ns_space_gather(dim, r, batch, &l);
    ns_clear(dim + 1, hats);
    for (int q = 0; q < domain->region.rule.count; q++) {
        const ns_frame frame = ns_frame_at(dim, &domain->region, batch, q);
        const ns_facet facet = ns_operator_facet(&r->op, &r->problem->c->flow, batch, &frame, q);
        const double *row = ns_table_at(&domain->velocity, batch, q);
        ns_form_input at = {0};
        ns_integrand f;
        ns_lanes w[3], y;
        at.pressure = r->form.open_pressure[b * domain->region.rule.count + q] + r->rise[batch->group];
        ns_value_at(dim, ns_node_count(dim, 2), dim, row, l.u, at.x.u);
        ns_gradient_at(dim, ns_node_count(dim, 2), row, &frame, l.u, at.x.gradient);
        ns_value_at(dim, dim + 1, 1, ns_table_at(&domain->pressure, batch, q), l.p, &at.x.p);
        ns_facet_integrand(NS_FORM_RESIDUAL, &facet, &at, &f);
        ns_value_at(dim, ns_node_count(dim, 3), dim, ns_table_at(&r->weight_on_facets, batch, q), l.w, w);
        ns_value_at(dim, ns_node_count(dim, 2), 1, row, l.y, &y);
        const ns_lanes weighted = ns_lanes_dot(dim, f.value, w) + f.continuity * y;
        ns_test_value(dim, dim + 1, 1, ns_table_at(&domain->pressure, batch, q), &frame, &weighted, hats);
    }
}

NS_CLONED static void facet_kernel(const ns_space_residual *r, int b, ns_lanes *hats)
{
    if (r->problem->mesh->dim == 2)
        weigh_facets(2, r, b, hats);
    else
        weigh_facets(3, r, b, hats);
}

void ns_weigh_facets(const ns_space_residual *residual, int b, ns_lanes *hats)
{
    facet_kernel(residual, b, hats);
}
