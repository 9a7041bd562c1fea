/* Whether a mesh that was imported or read can be computed on. */
#ifndef NS_CHECK_H
#define NS_CHECK_H

#include "ns/mesh/mesh.h"

/* Fails unless every vertex is used and every cell is finite, the right way round and not folded over its neighbour. */
ns_status ns_mesh_check(const ns_mesh *mesh);

#endif
