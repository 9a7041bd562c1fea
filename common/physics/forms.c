#include "ns/physics/forms.h"

void ns_facet_integrand(ns_form_kind kind, const ns_facet *facet, const ns_form_input *at, ns_integrand *f)
{
    const ns_facet_terms *terms = ns_boundary_kind_of(facet->condition)->terms;
    *f = (ns_integrand){0};
    switch (kind) {
    case NS_FORM_RESIDUAL:
        terms->load(facet, &at->pressure, f);
        terms->friction(facet, &at->x, f);
        terms->convection(facet, &at->x, f);
        break;
    case NS_FORM_WIND_RESIDUAL:
    case NS_FORM_IPCS_RESIDUAL:
        terms->load(facet, kind == NS_FORM_IPCS_RESIDUAL ? &at->x.p : &at->pressure, f);
        terms->friction(facet, &at->x, f);
        terms->convection(facet, &at->wind, f);
        break;
    case NS_FORM_LOADS:
        terms->load(facet, &at->pressure, f);
        break;
    case NS_FORM_PRESSURE_MISS:
        terms->load(facet, (const ns_lanes[]){at->pressure - at->x.p}, f);
        break;
    case NS_FORM_FRICTION:
        terms->friction(facet, &at->x, f);
        break;
    case NS_FORM_MOMENTUM_JACOBIAN:
    case NS_FORM_JACOBIAN:
        terms->friction(facet, &at->x, f);
        terms->convection_derivative(facet, &at->wind, &at->x, f);
        break;
    case NS_FORM_ADJOINT:
        terms->friction_adjoint(facet, &at->x, f);
        terms->convection_adjoint(facet, &at->wind, &at->x, f);
        break;
    case NS_FORM_MASS:
    case NS_FORM_INCOMPRESSIBILITY:
        break;
    }
}
