/* The equations at a single point, for code that visits few points and so does not work in batches. These functions
 * call the terms of forms.h, and add none of their own. A flow's values are given as an ns_density, as
 * ns_evaluate_state returns them. */
#ifndef NS_POINTWISE_H
#define NS_POINTWISE_H

#include "ns/case/boundary.h"
#include "ns/fem/assemble.h"
#include "ns/physics/equations.h"

/* The integrand of a - L in a cell, for a flow with du/dt = `rate` under the body force `force`. */
ns_density ns_equations_at(const ns_fluid *fluid, const ns_density *flow, const double rate[3], const double force[3]);

/* The stress sigma, in the member `gradient`. */
ns_density ns_stress_at(const ns_fluid *fluid, const ns_density *flow);

/* The traction sigma n, in the member `velocity`. */
ns_density ns_traction(const ns_fluid *fluid, const ns_density *flow, const double n[3]);

/* The integrand of the terms of a facet with slip, for the Jacobian or its adjoint; zero on any other facet. */
ns_density ns_slip_terms_at(const ns_boundary *boundary, int facet, bool adjoint, const ns_density *flow,
                            const double n[3]);

/* What a wall adds to a - L, were its nodes free: the traction and those terms, in the member `velocity`. */
ns_density ns_wall_reaction(const ns_boundary *boundary, int facet, const ns_density *flow, const double n[3]);

/* The tensor T, in the member `gradient`, for which an open facet's load and friction are <T n, v>, if div u = 0. */
ns_density ns_open_stress_at(const ns_boundary *boundary, int facet, const ns_density *flow, double pressure);

#endif
