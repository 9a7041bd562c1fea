#include "shape_error.h"

#include "ns/mesh/gap.h"
#include "ns/physics/goal_kind.h"
#include "ns/physics/pointwise.h"

ns_status ns_sliver_density(const ns_case *c, const ns_pair *pair, const ns_interval *step, const ns_point *point,
                            const ns_density *z, double *density)
{
    const double t = (step->t0 + step->t1) / 2, k = step->t1 - step->t0;
    ns_density u0, u1, weights;
    double force[3] = {0}, rate[3];
    ns_evaluate_state(pair, point, step->u0, &u0);
    ns_evaluate_state(pair, point, step->u1, &u1);
    if (c->flow.force)
        NS_TRY(ns_expression_evaluate(c->flow.force, point->x, t, force));
    for (int i = 0; i < 3; i++)
        rate[i] = (u1.velocity[i] - u0.velocity[i]) / k;
    const ns_density equations = ns_equations_at(&c->flow, &u1, rate, force);
    *density = -ns_dot3(z->velocity, equations.velocity);
    for (const ns_term *term = c->term; term < c->term + c->goal_count; term++) {
        if (ns_goal_kind_of(term)->support != NS_ON_CELLS)
            continue;
        const bool final = term->when == NS_WHEN_FINAL && step->t1 == c->flow.end_time;
        NS_TRY(ns_term_density(term, point->x, t, &weights));
        *density += (final ? 1 / k : ns_term_weight(term, step->t0, step->t1)) *
                    (ns_dot3(weights.velocity, u1.velocity) + weights.pressure * u1.pressure);
    }
    return NS_OK;
}

/* z . grad p_D, by a central difference over a small share of the cell. */
static ns_status pressure_slope(const ns_expression *pressure, const ns_point *point, double height, double t,
                                const double z[3], double *slope)
{
    const double small_share = 1e-4, reach = small_share * height;
    *slope = 0;
    for (int i = 0; pressure->varies_in_space && i < 6; i++) {
        double x[3] = {point->x[0], point->x[1], point->x[2]}, value = 0;
        const double sign = i % 2 ? 1 : -1;
        if (z[i / 2] == 0)
            continue;
        x[i / 2] += sign * reach;
        NS_TRY(ns_expression_evaluate(pressure, x, t, &value));
        *slope += sign * z[i / 2] * value / (2 * reach);
    }
    return NS_OK;
}

/* Besides the sliver's own residual, the facet's term <T n, z> moves out across it, which adds div(T' z). With div U
 * left out, that is T : grad z + z . grad p_D. */
static ns_status open_density(const ns_problem *primal, const ns_interval *step, int facet, const ns_point *point,
                              const ns_density *z, double *density)
{
    const ns_expression *pressure = ns_boundary_at(primal->boundary, facet)->pressure;
    const double t = (step->t0 + step->t1) / 2;
    ns_density u;
    double load = 0, slope = 0;
    NS_TRY(ns_sliver_density(primal->c, &primal->pair, step, point, z, density));
    NS_TRY(ns_expression_evaluate(pressure, point->x, t, &load));
    NS_TRY(pressure_slope(pressure, point, ns_cell_height(primal->mesh, point->cell), t, z->velocity, &slope));
    ns_evaluate_state(&primal->pair, point, step->middle, &u);
    *density -= slope;
    const ns_density inside = ns_stress_at(&primal->boundary->c->flow, &u),
                     moved = ns_open_stress_at(primal->boundary, facet, &u, load);
    for (int i = 0; i < 3; i++)
        *density -= ns_dot3(inside.gradient[i], z->gradient[i]) + ns_dot3(moved.gradient[i], z->gradient[i]);
    return NS_OK;
}

ns_status ns_open_shape_error_add(const ns_problem *primal, const ns_pair *dual, const ns_rule *rule,
                                  const ns_interval *step, const double *z, ns_shape_shares *shares, double *space)
{
    const ns_mesh *mesh = primal->mesh;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        if (!primal->boundary->open[facet] || !ns_owns_facet(mesh, facet) ||
            !(ns_has_gap(mesh, mesh->gap, facet) || ns_has_gap(mesh, mesh->smooth_gap, facet)))
            continue;
        for (int q = 0; q < rule->count; q++) {
            ns_point p;
            ns_density dual_here;
            double density = 0;
            ns_side_point(mesh, mesh->facet_side[facet], rule->lambda[q], &p);
            ns_evaluate_state(dual, &p, z, &dual_here);
            NS_TRY(open_density(primal, step, facet, &p, &dual_here, &density));
            const double by_gap = step->k * rule->weight[q] * p.weight * density;
            const double share = by_gap * ns_gap_at(mesh, mesh->gap, facet, rule->lambda[q]);
            shares->cell[p.cell] += share;
            *space += share;
            shares->smooth += by_gap * ns_gap_at(mesh, mesh->smooth_gap, facet, rule->lambda[q]);
        }
    }
    return NS_OK;
}
