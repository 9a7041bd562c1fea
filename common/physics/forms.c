#include "ns/physics/forms.h"

/* Calls a term, if the kind of boundary has it. */
#define ADD(term, ...) (terms->term ? terms->term(facet, __VA_ARGS__, f) : (void)0)

static void add_terms(ns_form_kind kind, const ns_facet *facet, const ns_form_input *at, ns_integrand *f)
{
    const ns_facet_terms *terms = ns_boundary_kind_of(facet->condition)->terms;
    switch (kind) {
    case NS_FORM_RESIDUAL:
    case NS_FORM_WIND_RESIDUAL:
    case NS_FORM_IPCS_RESIDUAL:
        ADD(load, kind == NS_FORM_IPCS_RESIDUAL ? &at->x.p : &at->pressure);
        ADD(friction, &at->x);
        ADD(convection, kind == NS_FORM_RESIDUAL ? &at->x : &at->wind);
        ADD(incompressibility, &at->x);
        break;
    case NS_FORM_LOADS:
        ADD(load, &at->pressure);
        break;
    case NS_FORM_PRESSURE_MISS:
        ADD(load, (const ns_lanes[]){at->pressure - at->x.p});
        break;
    case NS_FORM_FRICTION:
        ADD(friction, &at->x);
        break;
    case NS_FORM_MOMENTUM_JACOBIAN:
        ADD(friction, &at->x);
        ADD(convection_derivative, &at->wind, &at->x);
        break;
    case NS_FORM_JACOBIAN:
        ADD(friction, &at->x);
        ADD(convection_derivative, &at->wind, &at->x);
        ADD(incompressibility, &at->x);
        break;
    case NS_FORM_ADJOINT:
        ADD(friction_adjoint, &at->x);
        ADD(convection_adjoint, &at->wind, &at->x);
        ADD(incompressibility_adjoint, &at->x);
        break;
    case NS_FORM_INCOMPRESSIBILITY:
        ADD(incompressibility, &at->x);
        break;
    case NS_FORM_MASS:
        break;
    }
}

void ns_facet_integrand(ns_form_kind kind, const ns_facet *facet, const ns_form_input *at, ns_integrand *f)
{
    *f = (ns_integrand){0};
    if (!facet->inverse_radius) {
        add_terms(kind, facet, at, f);
        return;
    }
    const ns_lanes normal[3] = {facet->normal[0], facet->normal[1]};
    ns_facet in_space = *facet;
    ns_form_input revolved = *at;
    in_space.dim = 3;
    in_space.normal = normal;
    ns_revolve_values(facet->inverse_radius, &revolved.x);
    ns_revolve_values(facet->inverse_radius, &revolved.wind);
    add_terms(kind, &in_space, &revolved, f);
    ns_flatten_integrand(facet->inverse_radius, f);
}
