/* Carries a flow from one mesh of a domain to another. */
#ifndef NS_REMESH_H
#define NS_REMESH_H

#include "ns/mesh/mesh.h"

/* Interpolates a state of the quadratic pair on `from` at the nodes of that on `to`. A node that lies outside `from`,
 * as on a curved boundary, takes the values of a point nearby. */
ns_status ns_remesh_state(ns_pool *pool, const ns_mesh *from, const double *state, const ns_mesh *to, double **carried);

#endif
