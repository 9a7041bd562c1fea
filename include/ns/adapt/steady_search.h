/* Finds a steady flow, on a finer mesh if the one given is too coarse to have a solution. */
#ifndef NS_STEADY_SEARCH_H
#define NS_STEADY_SEARCH_H

#include "ns/flow/steady.h"
#include "ns/mesh/shape.h"

/* `boundary` is the case on `mesh`, and `part` this rank's part of it. All three are replaced if the mesh is refined.
 * `guess` is as for ns_steady_solve. Finding no solution is an error, which says what was tried. */
ns_status ns_steady_search(ns_pool *pool, const ns_log *log, ns_mesh *mesh, ns_shape *shape, ns_boundary *boundary,
                           ns_boundary *part, const double *guess, ns_steady *result);

#endif
