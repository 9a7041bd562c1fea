/* A rough inverse of the pressure's mass matrix, for preconditioners. */
#ifndef NS_PRESSURE_MASS_H
#define NS_PRESSURE_MASS_H

#include "ns/fem/space.h"
#include "ns/linalg/multigrid.h"

typedef struct ns_pressure_mass {
    ns_matrix matrix;
    ns_multigrid *inverse;
} ns_pressure_mass;

/* It must not be moved afterwards. */
ns_status ns_pressure_mass_create(ns_pool *pool, const ns_space *space, ns_pressure_mass *mass);

#endif
