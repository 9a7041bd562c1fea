/* The densities here are for a motion out of the fluid, along n, as the gap's are. The loads have the other sign. */
#include "ns/adapt/wall_sensitivity.h"

#include "dual_traction.h"
#include "shape_error.h"

#include "ns/linalg/vector.h"
#include "ns/mesh/gap.h"
#include "ns/physics/goal_kind.h"
#include "ns/physics/pointwise.h"

/* Of the rule on facets: exact for a cubic traction times the flow's gradient and a hat function. */
enum { DEGREE = 6 };

struct ns_wall_sensitivity {
    const ns_problem *problem;
    const ns_dual *dual;
    ns_wall_loads *loads;
    ns_pair flow_pair;
    ns_rule rule;
    ns_selection *taken; /* [terms] the facets of each force */
    int count, fixed;    /* of the facets, and of the first ones, which have a given velocity and no slip */
    int *facet;          /* [count] */
    ns_dual_traction *traction;
    double *lambda, *middle;
};

/* The change for a motion s is the integral of density s + along . grad s. */
typedef struct shape_density {
    double density, along[3];
} shape_density;

/* A mean pressure would move with its wall, and the dual of a force on the surface has no trace on a wall with slip. */
static bool has_formula(const ns_wall_sensitivity *s, int facet)
{
    for (int i = 0; i < s->dual->c->goal_count; i++) {
        const ns_term *term = &s->dual->c->term[i];
        if (!s->taken[i].touched || !s->taken[i].touched[facet])
            continue;
        const bool by_residual = term->evaluation == NS_EVALUATION_RESIDUAL && s->taken[i].whole[facet];
        if (!term->direction || (ns_slips(s->problem->boundary, facet) && !by_residual))
            return false;
    }
    return true;
}

static ns_status list_facets(ns_pool *pool, const bool *wall, ns_wall_sensitivity *s)
{
    const ns_boundary *boundary = s->problem->boundary;
    const ns_case *c = s->dual->c;
    NS_NEW(pool, s->taken, c->goal_count);
    NS_NEW(pool, s->facet, boundary->mesh->facet_count);
    for (int i = 0; i < c->goal_count; i++)
        if (ns_goal_kind_of(&c->term[i])->reads_stress)
            NS_TRY(ns_select_term(pool, boundary, &c->term[i], &s->taken[i]));
    for (int slips = 0; slips < 2; slips++) {
        s->fixed = s->count;
        for (int f = 0; f < boundary->mesh->facet_count; f++)
            if (wall[f] && ns_slips(boundary, f) == slips && has_formula(s, f))
                s->facet[s->count++] = f;
    }
    return NS_OK;
}

ns_status ns_wall_sensitivity_create(ns_pool *pool, ns_pool *scratch, const ns_problem *p, const ns_dual *dual,
                                     const bool *wall, ns_wall_loads *loads, ns_wall_sensitivity **sensitivity)
{
    const ns_mesh *mesh = p->mesh;
    ns_wall_sensitivity *s;
    NS_NEW(scratch, s, 1);
    *sensitivity = s;
    *s = (ns_wall_sensitivity){.problem = p, .dual = dual, .loads = loads};
    NS_TRY(ns_pair_create(scratch, mesh, 2, &s->flow_pair));
    NS_TRY(ns_rule_create(scratch, mesh->dim - 1, DEGREE, &s->rule));
    NS_TRY(list_facets(scratch, wall, s));
    NS_NEW(scratch, s->lambda, s->fixed * s->rule.count * mesh->dim);
    NS_NEW(scratch, s->middle, s->flow_pair.size);
    NS_NEW(pool, loads->change, mesh->facet_count * mesh->dim);
    NS_NEW(pool, loads->area, mesh->facet_count * mesh->dim);
    for (const int *f = s->facet; f < s->facet + s->count; f++)
        for (int q = 0; q < s->rule.count; q++) {
            ns_point point;
            ns_side_point(mesh, mesh->facet_side[*f], s->rule.lambda[q], &point);
            for (int i = 0; i < mesh->dim; i++)
                loads->area[*f * mesh->dim + i] += s->rule.weight[q] * point.weight * s->rule.lambda[q][i];
        }
    return ns_team_any(ns_team_of(mesh), s->fixed)
               ? ns_dual_traction_create(scratch, &p->constraints, &s->rule, s->fixed, s->facet, &s->traction)
               : NS_OK;
}

/* field += factor times a vector formula and its gradient, which is a difference over a small share of the cell. The
 * formula need not hold outside the domain, so that is taken from a little inside. */
static ns_status add_formula(const ns_mesh *mesh, const ns_expression *formula, const ns_point *p, double t,
                             double factor, ns_density *field)
{
    const double small_share = 1e-5, reach = small_share * ns_cell_height(mesh, p->cell);
    double value[3] = {0};
    NS_TRY(ns_expression_evaluate(formula, p->x, t, value));
    for (int c = 0; c < 3; c++)
        field->velocity[c] += factor * value[c];
    field->gradient[2][2] += factor * value[1] * p->inverse_radius;
    for (int i = 0; formula->varies_in_space && i < 2 * mesh->dim; i++) {
        const double sign = i % 2 ? 1 : -1;
        double x[3];
        for (int k = 0; k < 3; k++)
            x[k] = p->x[k] - 2 * reach * p->normal[k] + (k == i / 2) * sign * reach;
        NS_TRY(ns_expression_evaluate(formula, x, t, value));
        for (int c = 0; c < 3; c++)
            field->gradient[c][i / 2] += factor * sign * value[c] / (2 * reach);
    }
    return NS_OK;
}

/* d: the directions of the forces that are taken at this point, with their weights. */
static ns_status find_direction(const ns_wall_sensitivity *s, const ns_interval *step, int facet, const ns_point *p,
                                ns_density *d)
{
    *d = (ns_density){0};
    for (int i = 0; i < s->dual->c->goal_count; i++) {
        const ns_term *term = &s->dual->c->term[i];
        double holds = 1;
        if (!s->taken[i].touched || !s->taken[i].touched[facet])
            continue;
        if (!s->taken[i].whole[facet])
            NS_TRY(ns_expression_evaluate(term->where, p->x, 0, &holds));
        if (holds != 0)
            NS_TRY(add_formula(s->problem->mesh, term->direction, p, (step->t0 + step->t1) / 2,
                               term->scale * ns_term_weight(term, step->t0, step->t1), d));
    }
    return NS_OK;
}

/* The weak residual of a sliver of fluid, for each unit of its volume, with the volume goals in it. */
static ns_status find_sliver(const ns_wall_sensitivity *s, const ns_interval *step, const ns_point *p,
                             const ns_density *stress, const ns_density *test, double *density)
{
    NS_TRY(ns_sliver_density(s->dual->c, &s->flow_pair, step, p, test, density));
    for (int i = 0; i < 3; i++)
        *density -= ns_dot3(stress->gradient[i], test->gradient[i]);
    return NS_OK;
}

static double trace(const ns_density *field)
{
    return field->gradient[0][0] + field->gradient[1][1] + field->gradient[2][2];
}

/* lambda . d(g - u)/dn, and the sliver tested with d. The computed flow's divergence is taken out of du/dn, since the
 * dual's pressure would weigh it. */
static ns_status fixed_density(const ns_wall_sensitivity *s, const ns_interval *step, int facet, const ns_point *p,
                               const double *lambda, shape_density *f)
{
    const ns_expression *velocity = ns_boundary_at(s->problem->boundary, facet)->velocity;
    ns_density u, d, g = {0};
    ns_evaluate_state(&s->flow_pair, p, step->middle, &u);
    NS_TRY(find_direction(s, step, facet, p, &d));
    if (velocity->varies_in_space)
        NS_TRY(add_formula(s->problem->mesh, velocity, p, (step->t0 + step->t1) / 2, 1, &g));
    const ns_density stress = ns_stress_at(&s->problem->c->flow, &u);
    NS_TRY(find_sliver(s, step, p, &stress, &d, &f->density));
    for (int c = 0; c < s->problem->mesh->dim; c++)
        f->density += lambda[c] * (ns_dot3(g.gradient[c], p->normal) - ns_dot3(u.gradient[c], p->normal) +
                                   trace(&u) * p->normal[c]);
    return NS_OK;
}

static double normal_part(const ns_density *tensor, const double n[3])
{
    return n[0] * ns_dot3(tensor->gradient[0], n) + n[1] * ns_dot3(tensor->gradient[1], n) +
           n[2] * ns_dot3(tensor->gradient[2], n);
}

/* The sliver tested with the dual; u . n = 0 and w . n = 0 for w = z - d on a wall that has moved and turned, with
 * their multipliers; and the friction there. */
static ns_status slip_density(const ns_wall_sensitivity *s, const ns_interval *step, int facet, const double *mu,
                              const ns_point *p, shape_density *f)
{
    const ns_fluid *fluid = &s->problem->c->flow;
    const double length = ns_boundary_at(s->problem->boundary, facet)->slip_length, *n = p->normal;
    ns_density u, z, d;
    ns_evaluate_state(&s->flow_pair, p, step->middle, &u);
    ns_evaluate_state(&s->problem->pair, p, s->dual->z, &z);
    NS_TRY(find_direction(s, step, facet, p, &d));
    ns_density w = z, reversed = z;
    reversed.pressure = -z.pressure; /* the dual's stress has its pressure with the other sign */
    for (int i = 0; i < 3; i++) {
        w.velocity[i] -= d.velocity[i];
        for (int j = 0; j < 3; j++)
            w.gradient[i][j] -= d.gradient[i][j];
    }
    const ns_density stress = ns_stress_at(fluid, &u), dual_stress = ns_stress_at(fluid, &reversed);
    const double load = normal_part(&stress, n), dual_load = normal_part(&dual_stress, n);
    NS_TRY(find_sliver(s, step, p, &stress, &z, &f->density));
    f->density += load * normal_part(&w, n) + dual_load * normal_part(&u, n) - z.pressure * trace(&u);
    double friction = ns_facet_curvature(s->problem->mesh, facet, mu, p) * ns_dot3(u.velocity, w.velocity);
    for (int i = 0; i < 3; i++) {
        const double u_along = u.velocity[i] - ns_dot3(u.velocity, n) * n[i],
                     w_along = w.velocity[i] - ns_dot3(w.velocity, n) * n[i];
        f->along[i] = -(load * w_along + dual_load * u_along);
        friction += w_along * ns_dot3(u.gradient[i], n) + u_along * ns_dot3(w.gradient[i], n);
    }
    f->density -= length > 0 ? fluid->viscosity / length * friction : 0;
    return NS_OK;
}

ns_status ns_wall_sensitivity_add(ns_wall_sensitivity *s, const ns_dual_step *at)
{
    const ns_mesh *mesh = s->problem->mesh;
    const int dim = mesh->dim;
    const ns_interval step = {
        .t0 = at->t0, .t1 = at->t1, .k = at->t1 - at->t0, .u0 = at->u0, .u1 = at->u1, .middle = s->middle};
    ns_vector_combine(s->flow_pair.size, 0.5, at->u0, 0.5, at->u1, s->middle);
    if (s->traction)
        ns_dual_traction_find(s->traction, s->dual->z, s->dual->lambda, s->lambda);
    for (int i = 0; i < s->count * s->rule.count; i++) {
        const int facet = s->facet[i / s->rule.count], side = mesh->facet_side[facet];
        const double *mu = s->rule.lambda[i % s->rule.count];
        ns_point p;
        shape_density f = {0};
        ns_side_point(mesh, side, mu, &p);
        NS_TRY(i < s->fixed * s->rule.count ? fixed_density(s, &step, facet, &p, s->lambda + i * dim, &f)
                                            : slip_density(s, &step, facet, mu, &p, &f));
        for (int v = 0; v < dim; v++)
            s->loads->change[facet * dim + v] -=
                step.k * s->rule.weight[i % s->rule.count] * p.weight *
                (f.density * mu[v] + ns_dot3(f.along, p.gradient[v + (v >= side % (dim + 1))]));
    }
    return NS_OK;
}
