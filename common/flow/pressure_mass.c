#include "pressure_mass.h"

#include "ns/fem/assemble.h"

/* The condition numbers of the scaled mass matrices of the pressure, and the Chebyshev steps that invert them roughly.
 */
static const double linear_mass_range = 6, quadratic_mass_range = 20;
enum { LINEAR_MASS_STEPS = 3, QUADRATIC_MASS_STEPS = 5 };

ns_status ns_pressure_mass_create(ns_pool *pool, const ns_space *space, ns_pressure_mass *mass)
{
    NS_TRY(ns_assemble_matrix(pool, NS_MASS, space, space, NULL, &mass->matrix));
    const bool linear = space->element.degree == 1;
    const ns_multigrid_levels levels = {.name = "pressure_mass_",
                                        .fine = &mass->matrix,
                                        .components = 1,
                                        .smoothing = linear ? LINEAR_MASS_STEPS : QUADRATIC_MASS_STEPS,
                                        .range = linear ? linear_mass_range : quadratic_mass_range};
    NS_TRY(ns_multigrid_create(pool, &levels, &mass->inverse));
    return ns_multigrid_update(mass->inverse);
}
