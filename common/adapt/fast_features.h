/* Features of the velocity data that are smaller than their cells. A slow one acts linearly, so its error is in eta_d
 * whatever its size. A fast one does not, and its cells count as unresolved until they show it. */
#ifndef NS_FAST_FEATURES_H
#define NS_FAST_FEATURES_H

#include "ns/case/datum.h"

#include <math.h>

/* The integral of the square of what a cell or facet of dimension `dim` leaves out of a datum, if that is too fast to
 * act linearly; otherwise 0. */
static inline double ns_fast_remainder(const ns_datum *datum, int where, int dim, double measure, double viscosity)
{
    const double linear_reynolds = 3; /* of the cell */
    const double square = ns_datum_unresolved(datum, where), size = pow(measure, 1.0 / dim);
    return sqrt(square / measure) * size > linear_reynolds * viscosity ? square : 0;
}

/* Whether such remainders matter beside the integral of the square of what the mesh does show. */
static inline bool ns_remainder_matters(double left_out, double kept)
{
    const double unresolved_share = 0.25;
    return left_out > unresolved_share * (kept + left_out);
}

#endif
