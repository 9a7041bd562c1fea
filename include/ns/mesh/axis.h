/* Plane meshes that stand for a body of revolution. x is the axis, and y the radius. */
#ifndef NS_AXIS_H
#define NS_AXIS_H

#include "ns/mesh/mesh.h"

/* Sets mesh->axisymmetric, and puts the vertices that miss the axis by rounding on it. Fails unless the mesh is plane
 * and has y >= 0. */
ns_status ns_mesh_make_axisymmetric(ns_mesh *mesh);

/* Always false on other meshes. */
bool ns_facet_is_on_axis(const ns_mesh *mesh, int facet);

#endif
