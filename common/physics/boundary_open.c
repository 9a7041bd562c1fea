/* An open boundary, the paper's Gamma_N, with the do-nothing condition nu du/dn = (p - p_D) n.
 *
 * The cells have the symmetric stress, whose natural condition is another. These terms of a - L make up the difference:
 *
 *   <p_D n, v> - nu <(grad u)' n, v> + nu <div u, v . n> - <min(u . n, 0) u / 2, v>.
 *
 * The first two are those of the paper's (8), with p_D for p. The third is zero for the exact flow, and makes the form
 * coercive. The last is there with `backflow = yes`, and takes out the kinetic energy that entering fluid brings. */
#include "ns/physics/boundary_kind.h"

static void load(const ns_facet *at, const ns_lanes *pressure, ns_integrand *f)
{
    for (int i = 0; i < at->dim; i++)
        f->value[i] += *pressure * at->normal[i];
}

static void friction(const ns_facet *at, const ns_values *x, ns_integrand *f)
{
    const double viscosity = at->fluid->viscosity;
    for (int i = 0; i < at->dim; i++)
        for (int j = 0; j < at->dim; j++) {
            f->value[i] -= viscosity * x->gradient[j][i] * at->normal[j];
            if (at->coercive)
                f->value[i] += viscosity * x->gradient[j][j] * at->normal[i];
        }
}

static void friction_adjoint(const ns_facet *at, const ns_values *z, ns_integrand *f)
{
    const double viscosity = at->fluid->viscosity;
    for (int i = 0; i < at->dim; i++)
        for (int j = 0; j < at->dim; j++) {
            f->flux[j][i] -= viscosity * z->u[i] * at->normal[j];
            if (at->coercive)
                f->flux[j][j] += viscosity * z->u[i] * at->normal[i];
        }
}

static void backflow(const ns_facet *at, const ns_values *x, ns_integrand *f)
{
    if (!at->condition->backflow)
        return;
    const ns_lanes outward = ns_lanes_dot(at->dim, x->u, at->normal);
    for (int i = 0; i < at->dim; i++)
        f->value[i] -= 0.5 * ns_where_negative(outward, outward * x->u[i]);
}

/* -<(w . n) u + (u . n) w, v> / 2, where w enters. */
static void backflow_derivative(const ns_facet *at, const ns_values *w, const ns_values *x, ns_integrand *f)
{
    if (!at->condition->backflow)
        return;
    const ns_lanes outward = ns_lanes_dot(at->dim, w->u, at->normal), change = ns_lanes_dot(at->dim, x->u, at->normal);
    for (int i = 0; i < at->dim; i++)
        f->value[i] -= 0.5 * ns_where_negative(outward, outward * x->u[i] + change * w->u[i]);
}

/* -<(w . n) v + (v . n) w, z> / 2, where w enters. */
static void backflow_adjoint(const ns_facet *at, const ns_values *w, const ns_values *z, ns_integrand *f)
{
    if (!at->condition->backflow)
        return;
    const ns_lanes outward = ns_lanes_dot(at->dim, w->u, at->normal), along = ns_lanes_dot(at->dim, w->u, z->u);
    for (int i = 0; i < at->dim; i++)
        f->value[i] -= 0.5 * ns_where_negative(outward, outward * z->u[i] + along * at->normal[i]);
}

static const ns_facet_terms terms = {.load = load,
                                     .friction = friction,
                                     .friction_adjoint = friction_adjoint,
                                     .convection = backflow,
                                     .convection_derivative = backflow_derivative,
                                     .convection_adjoint = backflow_adjoint};

const ns_boundary_kind ns_boundary_open = {.terms = &terms};
