/* The directions in which the fluid may move at the nodes of walls with slip, and of the axis. */
#ifndef NS_SLIP_NORMALS_H
#define NS_SLIP_NORMALS_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"
#include "ns/physics/node_set.h"

/* projector[slip->count]: onto those directions. */
ns_status ns_slip_projectors(ns_pool *pool, const ns_boundary *boundary, const ns_space *space, const ns_node_set *slip,
                             double (**projector)[3][3]);

#endif
