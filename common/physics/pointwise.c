#include "ns/physics/pointwise.h"

#include "ns/physics/forms.h"

/* A plane flow is taken as one in space whose third components are zero. */
enum { DIM = 3 };

static ns_values in_every_lane(const ns_density *flow)
{
    ns_values x = {.p = (ns_lanes){0} + flow->pressure};
    for (int i = 0; i < DIM; i++) {
        x.u[i] += flow->velocity[i];
        for (int j = 0; j < DIM; j++)
            x.gradient[i][j] += flow->gradient[i][j];
    }
    return x;
}

static ns_density from_first_lane(const ns_integrand *f)
{
    ns_density density = {.pressure = f->continuity[0]};
    for (int i = 0; i < DIM; i++) {
        density.velocity[i] = f->value[i][0];
        for (int j = 0; j < DIM; j++)
            density.gradient[i][j] = f->flux[i][j][0];
    }
    return density;
}

ns_density ns_equations_at(const ns_fluid *fluid, const ns_density *flow, const double rate[3], const double force[3])
{
    ns_lanes load[DIM] = {{0}};
    ns_form_input at = {.x = in_every_lane(flow), .force = load};
    ns_integrand f;
    for (int i = 0; i < DIM; i++) {
        at.inertia[i] += rate[i];
        load[i] += force[i];
    }
    ns_cell_integrand(DIM, NS_FORM_RESIDUAL, fluid, &at, &f);
    return from_first_lane(&f);
}

ns_density ns_stress_at(const ns_fluid *fluid, const ns_density *flow)
{
    const double none[3] = {0};
    return ns_equations_at(fluid, flow, none, none);
}

ns_density ns_traction(const ns_fluid *fluid, const ns_density *flow, const double n[3])
{
    const ns_density stress = ns_stress_at(fluid, flow);
    ns_density traction = {0};
    for (int i = 0; i < DIM; i++)
        traction.velocity[i] = ns_dot3(stress.gradient[i], n);
    return traction;
}

ns_density ns_slip_terms_at(const ns_boundary *boundary, int facet, bool adjoint, const ns_density *flow,
                            const double n[3])
{
    if (!ns_slips(boundary, facet) || !ns_facet_has_terms(boundary, facet))
        return (ns_density){0};
    const ns_lanes normal[DIM] = {{n[0]}, {n[1]}, {n[2]}};
    const ns_facet at = {DIM, &boundary->c->flow, ns_boundary_at(boundary, facet), .normal = normal};
    ns_integrand f;
    ns_facet_integrand(adjoint ? NS_FORM_ADJOINT : NS_FORM_JACOBIAN, &at, &(ns_form_input){.x = in_every_lane(flow)},
                       &f);
    return from_first_lane(&f);
}

ns_density ns_wall_reaction(const ns_boundary *boundary, int facet, const ns_density *flow, const double n[3])
{
    const ns_density terms = ns_slip_terms_at(boundary, facet, false, flow, n);
    ns_density reaction = ns_traction(&boundary->c->flow, flow, n);
    for (int i = 0; i < DIM; i++)
        reaction.velocity[i] += terms.velocity[i];
    return reaction;
}

/* Lane j has the j-th unit vector for its normal, and so receives column j of the tensor. */
ns_density ns_open_stress_at(const ns_boundary *boundary, int facet, const ns_density *flow, double pressure)
{
    const ns_lanes normal[DIM] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, load = (ns_lanes){0} + pressure;
    const ns_facet at = {DIM, &boundary->c->flow, ns_boundary_at(boundary, facet), .coercive = false, .normal = normal};
    const ns_facet_terms *terms = ns_boundary_kind_of(at.condition)->terms;
    const ns_values x = in_every_lane(flow);
    ns_integrand f = {0};
    terms->load(&at, &load, &f);
    terms->friction(&at, &x, &f);
    ns_density stress = {0};
    for (int i = 0; i < DIM; i++)
        for (int j = 0; j < DIM; j++)
            stress.gradient[i][j] = f.value[i][j];
    return stress;
}
