/* Localises eta_h by a partition of unity: eta_i = r(w phi_i), for the hat function phi_i of each vertex. These shares
 * have signs, and cancel as the error does. */
#ifndef NS_RESIDUAL_BY_VERTEX_H
#define NS_RESIDUAL_BY_VERTEX_H

#include "space_residual.h"

/* Sums over the steps. */
typedef struct ns_vertex_residuals {
    double *share;   /* [vertices] eta_i */
    double *squares; /* [vertices * 2] <|U div U|^2, phi_i> and <|grad U|^2, phi_i> */
    double *work;    /* [vertices] */
} ns_vertex_residuals;

/* Adds the step of length k that `residual` is set to, and returns its eta_h. */
double ns_vertex_residuals_add(const ns_vertex_residuals *sums, const ns_space_residual *residual, double k);

#endif
