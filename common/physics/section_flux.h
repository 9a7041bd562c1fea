/* The volume per time that leaves through the facets of one [boundary] section, as a row of a matrix. */
#ifndef NS_SECTION_FLUX_H
#define NS_SECTION_FLUX_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"

ns_status ns_append_section_flux(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int condition,
                                 ns_matrix *fluxes);

double ns_section_flux(const ns_matrix *fluxes, int row, const double *velocity);

#endif
