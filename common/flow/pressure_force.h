/* The block of a coupled system that takes a pressure to its force on the free velocities, for preconditioners. */
#ifndef NS_PRESSURE_FORCE_H
#define NS_PRESSURE_FORCE_H

#include "ns/flow/system.h"

/* The ghosts of its results are not updated. */
ns_status ns_pressure_force_create(ns_pool *pool, const ns_system *system, ns_linear_map *map);

#endif
