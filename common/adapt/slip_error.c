#include "slip_error.h"

#include "shape_error.h"

#include "ns/mesh/gap.h"
#include "ns/physics/pointwise.h"

/* Of the rule on facets: exact for the gap times a quadratic, and in 2D, where that is cheap, for more. */
enum { DEGREE_2D = 9, DEGREE_3D = 6 };

/* The flow U, and W = Z less the direction of a force by residual, on the facet or on the true wall. */
typedef struct on_wall {
    double normal[3], u[3], w[3];
} on_wall;

static double normal_part(const ns_density *stress, const double n[3])
{
    double sum = 0;
    for (int i = 0; i < 3; i++)
        sum += n[i] * ns_dot3(stress->gradient[i], n);
    return sum;
}

static double tangential_product(const on_wall *at)
{
    return ns_dot3(at->u, at->w) - ns_dot3(at->u, at->normal) * ns_dot3(at->w, at->normal);
}

static ns_status find_density(const ns_problem *primal, const ns_goal_error *goal, const ns_interval *step, int facet,
                              const double *mu, const ns_point *p, const ns_density *z, double *density)
{
    const ns_mesh *mesh = primal->mesh;
    const double gap = ns_gap_at(mesh, mesh->gap, facet, mu),
                 length = ns_boundary_at(primal->boundary, facet)->slip_length;
    ns_density u, reversed = *z;
    on_wall own, exact;
    double lift[3], moved_lift[3], sliver = 0;
    ns_evaluate_state(&primal->pair, p, step->middle, &u);
    NS_TRY(ns_goal_lift_at(goal, step, facet, p, gap, lift, moved_lift));
    ns_true_normal(mesh, facet, mu, p, exact.normal);
    for (int i = 0; i < 3; i++) {
        own.normal[i] = p->normal[i];
        own.u[i] = u.velocity[i];
        own.w[i] = z->velocity[i] - lift[i];
        exact.u[i] = u.velocity[i] + gap * ns_dot3(u.gradient[i], p->normal);
        exact.w[i] = z->velocity[i] + gap * ns_dot3(z->gradient[i], p->normal) - moved_lift[i];
    }
    reversed.pressure = -z->pressure; /* the dual's stress has its pressure with the other sign */
    const ns_density stress = ns_stress_at(&primal->c->flow, &u),
                     dual_stress = ns_stress_at(&primal->c->flow, &reversed);
    NS_TRY(ns_sliver_density(primal->c, &primal->pair, step, p, z, &sliver));
    for (int i = 0; i < 3; i++)
        sliver -= ns_dot3(stress.gradient[i], z->gradient[i]) + z->pressure * u.gradient[i][i];
    /* Each of these is the term on the true wall, less what the weak form has for it on the facet. */
    *density = gap * sliver;
    *density +=
        normal_part(&stress, exact.normal) * ns_dot3(exact.w, exact.normal) + u.pressure * ns_dot3(own.w, own.normal);
    *density += normal_part(&dual_stress, exact.normal) * ns_dot3(exact.u, exact.normal) -
                z->pressure * ns_dot3(own.u, own.normal);
    if (length > 0)
        *density -= primal->c->flow.viscosity / length *
                    ((1 + gap * ns_facet_curvature(mesh, facet, mu, p)) * tangential_product(&exact) -
                     tangential_product(&own));
    return NS_OK;
}

ns_status ns_slip_error_add(const ns_problem *primal, const ns_pair *dual, const ns_goal_error *goal,
                            const ns_interval *step, const double *z, double *cell_error, double *space)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = primal->mesh;
    ns_rule rule = {0};
    double sum = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        if (!primal->boundary->slip.rounded[facet] || !ns_owns_facet(mesh, facet))
            continue;
        if (!rule.count)
            NS_TRY(ns_rule_create(&scratch, mesh->dim - 1, mesh->dim == 2 ? DEGREE_2D : DEGREE_3D, &rule));
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_density dual_here;
            double density = 0;
            ns_side_point(mesh, mesh->facet_side[facet], rule.lambda[q], &p);
            ns_evaluate_state(dual, &p, z, &dual_here);
            NS_TRY(find_density(primal, goal, step, facet, rule.lambda[q], &p, &dual_here, &density));
            const double share = step->k * rule.weight[q] * p.weight * density;
            cell_error[p.cell] += share;
            sum += share;
        }
    }
    *space += ns_team_sum(ns_team_of(mesh), sum);
    return NS_OK;
}
