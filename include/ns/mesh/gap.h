/* The gap: the distance from a facet out to the true boundary, along its normal, as a polynomial. */
#ifndef NS_GAP_H
#define NS_GAP_H

#include "ns/mesh/geometry.h"

/* The barycentric coordinates of a facet's i-th gap node. */
void ns_gap_node(int dim, int i, double mu[3]);

/* At a point of a facet. `gap` is mesh->gap or mesh->smooth_gap, and may be NULL. */
double ns_gap_at(const ns_mesh *mesh, const double *gap, int facet, const double *mu);

/* The unit normal of the true boundary, over a point of a facet that ns_side_point has given for `mu`. */
void ns_true_normal(const ns_mesh *mesh, int facet, const double *mu, const ns_point *point, double normal[3]);

/* The divergence of the facet's own normal there: by what share its area grows for each unit that it moves out. */
double ns_facet_curvature(const ns_mesh *mesh, int facet, const double *mu, const ns_point *point);

bool ns_has_gap(const ns_mesh *mesh, const double *gap, int facet);

/* The largest gap at a facet's own nodes, over its size, if they have stopped short of the true boundary; or 0. */
double ns_shortfall(const ns_mesh *mesh, int facet);

/* The largest of those in the mesh, and its place. */
double ns_worst_shortfall(const ns_mesh *mesh, ns_place *place);

#endif
