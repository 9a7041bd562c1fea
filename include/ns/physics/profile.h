/* The developed flow through a flat inlet: that of an endless duct with the inlet's shape and the walls around it. */
#ifndef NS_PROFILE_H
#define NS_PROFILE_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"

/* Adds to velocity[velocity_size] that flow at the nodes of the section `condition`, for an inflow of 1. */
ns_status ns_add_developed_profile(const ns_boundary *boundary, const ns_pair *pair, int condition, double *velocity);

#endif
