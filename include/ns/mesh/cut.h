/* Opens a mesh along plates without thickness. */
#ifndef NS_CUT_H
#define NS_CUT_H

#include "ns/mesh/mesh.h"

/* side_root[sides] has a root for each facet and for both sides of each face of a plate, and is -1 elsewhere. In the
 * new mesh all of those are facets, and the two faces of a plate share only its rim. Its labels are the caller's to
 * fill. */
ns_status ns_mesh_cut(ns_pool *pool, const ns_mesh *mesh, const int *side_root, ns_mesh *cut);

#endif
