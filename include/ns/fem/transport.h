/* Matrices of the convection and diffusion of a scalar, for preconditioners. */
#ifndef NS_TRANSPORT_H
#define NS_TRANSPORT_H

#include "ns/fem/space.h"

/* <mass u + w . grad u + u div w / 2, v> + <diffusion grad u, grad v>, for the wind w. The term in div w keeps the
 * convection skew where a discrete wind has some divergence. */
typedef struct ns_transport {
    double mass, diffusion;
    const ns_space *wind_space; /* quadratic */
    const double *wind;
    double
        upwinding; /* adds this share of the classical streamline diffusion, where the cell Peclet number is over 1 */
    bool transposed;
} ns_transport;

/* Rows and columns of `dirichlet` nodes (NULL for none) are zero but for a diagonal like their neighbours'. */
ns_status ns_assemble_transport(ns_pool *pool, const ns_space *space, const bool *dirichlet, const ns_transport *form,
                                ns_matrix *matrix);

#endif
