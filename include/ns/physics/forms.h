/* The weak forms that the method needs, as sums of the terms of equations.h and boundary_kind.h.
 *
 * The form a(u, p; v, q), the paper's (8), is inertia, friction, convection and incompressibility together. L(v), its
 * (9), is the loads: the body force, and the given pressure p_D on open boundaries. The paper has the unknown p there
 * instead, as a term of a. */
#ifndef NS_FORMS_H
#define NS_FORMS_H

#include "ns/physics/boundary_kind.h"

typedef enum ns_form_kind {
    /* Residuals. The integrands below are those of a - L, and whoever integrates them changes the sign. */
    NS_FORM_RESIDUAL,      /* r = L - a(u, p) */
    NS_FORM_WIND_RESIDUAL, /* the same with convection at the wind */
    NS_FORM_IPCS_RESIDUAL, /* that, with the state's own p in place of p_D: the paper's (4) */
    NS_FORM_LOADS,         /* L alone */
    NS_FORM_PRESSURE_MISS, /* the load of p_D - p on open boundaries */

    /* Linear operators. Each but the last begins with inertia. */
    NS_FORM_MASS,
    NS_FORM_FRICTION,
    NS_FORM_MOMENTUM_JACOBIAN, /* the derivative of a at the wind, in the velocity alone */
    NS_FORM_JACOBIAN,          /* the whole of it */
    NS_FORM_ADJOINT,           /* the transpose of that: the dual operator */
    NS_FORM_INCOMPRESSIBILITY,
} ns_form_kind;

static inline bool ns_form_is_residual(ns_form_kind kind)
{
    return kind <= NS_FORM_PRESSURE_MISS;
}

/* Whether it acts on pressures and tests with them. */
static inline bool ns_form_is_coupled(ns_form_kind kind)
{
    return kind != NS_FORM_LOADS && (kind < NS_FORM_MASS || kind > NS_FORM_MOMENTUM_JACOBIAN);
}

/* What a form may read at a point. What it does not read need not be set. */
typedef struct ns_form_input {
    ns_values x;           /* the state, or what a linear operator acts on */
    ns_values wind;        /* the velocity that convection is taken at, or linearised at */
    ns_lanes inertia[3];   /* in a cell: du/dt as the time discretisation has it */
    const ns_lanes *force; /* in a cell: [dim] the body force, or NULL for none */
    ns_lanes pressure;     /* on a facet: p_D */
} ns_form_input;

NS_INLINE void ns_cell_integrand(const int dim, ns_form_kind kind, const ns_fluid *fluid, const ns_form_input *at,
                                 ns_integrand *f)
{
    *f = (ns_integrand){0};
    ns_add_source(dim, 1, at->inertia, f);
    if (at->force)
        ns_add_source(dim, -1, at->force, f);
    switch (kind) {
    case NS_FORM_RESIDUAL:
        ns_add_friction(dim, fluid, &at->x, f);
        ns_add_convection(dim, &at->x, f);
        ns_add_incompressibility(dim, &at->x, f);
        break;
    case NS_FORM_WIND_RESIDUAL:
    case NS_FORM_IPCS_RESIDUAL:
        ns_add_friction(dim, fluid, &at->x, f);
        ns_add_convection(dim, &at->wind, f);
        ns_add_incompressibility(dim, &at->x, f);
        break;
    case NS_FORM_FRICTION:
        ns_add_friction(dim, fluid, &at->x, f);
        break;
    case NS_FORM_MOMENTUM_JACOBIAN:
        ns_add_friction(dim, fluid, &at->x, f);
        ns_add_convection_derivative(dim, &at->wind, &at->x, f);
        break;
    case NS_FORM_JACOBIAN:
        ns_add_friction(dim, fluid, &at->x, f);
        ns_add_convection_derivative(dim, &at->wind, &at->x, f);
        ns_add_incompressibility(dim, &at->x, f);
        break;
    case NS_FORM_ADJOINT:
        ns_add_friction(dim, fluid, &at->x, f);
        ns_add_convection_adjoint(dim, &at->wind, &at->x, f);
        ns_add_incompressibility_adjoint(dim, &at->x, f);
        break;
    case NS_FORM_INCOMPRESSIBILITY:
        ns_add_incompressibility(dim, &at->x, f);
        break;
    case NS_FORM_LOADS:
    case NS_FORM_PRESSURE_MISS:
    case NS_FORM_MASS:
        break;
    }
}

/* The same on a plane mesh that is axisymmetric. It completes the values in `at`. */
NS_INLINE void ns_revolved_cell_integrand(const ns_lanes *inverse_radius, ns_form_kind kind, const ns_fluid *fluid,
                                          ns_form_input *at, ns_integrand *f)
{
    const ns_lanes *plane_force = at->force;
    ns_lanes force[3] = {{0}};
    for (int i = 0; plane_force && i < 2; i++)
        force[i] = plane_force[i];
    at->force = force;
    at->inertia[2] = (ns_lanes){0};
    ns_revolve_values(inverse_radius, &at->x);
    if (kind != NS_FORM_RESIDUAL)
        ns_revolve_values(inverse_radius, &at->wind);
    ns_cell_integrand(3, kind, fluid, at, f);
    ns_flatten_integrand(inverse_radius, f);
    at->force = plane_force;
}

/* Whether the outlets' resistances are part of it. The schemes take them into the pressure step instead. */
static inline bool ns_form_has_resistance(ns_form_kind kind)
{
    return kind == NS_FORM_RESIDUAL || kind == NS_FORM_WIND_RESIDUAL || kind == NS_FORM_PRESSURE_MISS ||
           kind == NS_FORM_JACOBIAN || kind == NS_FORM_ADJOINT;
}

/* On a facet that has terms. */
void ns_facet_integrand(ns_form_kind kind, const ns_facet *facet, const ns_form_input *at, ns_integrand *f);

#endif
