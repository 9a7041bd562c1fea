/* A wall with slip: u . n = 0 at the nodes, for the normals of slip_normals.c. Its terms of a are
 *
 *   (nu / L) <u_t, v_t> + <p, v . n> - <u . n, q>,
 *
 * where u_t is the tangential part. The first is Navier's friction for the slip length L; without it the wall has no
 * shear. The others are zero on a plane. On a curved wall, a little fluid crosses each facet between its nodes. They
 * take that out of the balance of mass, so that what enters the domain elsewhere also leaves it, exactly. They also
 * keep a uniform pressure from driving any flow. */
#include "ns/physics/boundary_kind.h"

static void friction(const ns_facet *at, const ns_values *x, ns_integrand *f)
{
    if (at->condition->slip_length == 0)
        return;
    const ns_lanes outward = ns_lanes_dot(at->dim, x->u, at->normal);
    for (int i = 0; i < at->dim; i++)
        f->value[i] += at->fluid->viscosity / at->condition->slip_length * (x->u[i] - outward * at->normal[i]);
}

static void add_leak(const ns_facet *at, double sign, const ns_values *x, ns_integrand *f)
{
    for (int i = 0; i < at->dim; i++)
        f->value[i] += sign * x->p * at->normal[i];
    f->continuity -= sign * ns_lanes_dot(at->dim, x->u, at->normal);
}

static void incompressibility(const ns_facet *at, const ns_values *x, ns_integrand *f)
{
    add_leak(at, 1, x, f);
}

static void incompressibility_adjoint(const ns_facet *at, const ns_values *z, ns_integrand *f)
{
    add_leak(at, -1, z, f);
}

static bool needs_terms(const ns_boundary *boundary, int facet)
{
    return boundary->slip.rounded[facet] || ns_boundary_at(boundary, facet)->slip_length > 0;
}

static const ns_facet_terms terms = {.friction = friction,
                                     .friction_adjoint = friction,
                                     .incompressibility = incompressibility,
                                     .incompressibility_adjoint = incompressibility_adjoint};

const ns_boundary_kind ns_boundary_slip = {.forbids_normal = true, .terms = &terms, .needs_terms = needs_terms};
