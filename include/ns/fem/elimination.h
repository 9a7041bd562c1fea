/* Orders of elimination for every matrix on a mesh, from one nested dissection of its vertices.
 *
 * A node on an edge or a face touches no more than any vertex of that edge or face does, so it can go just before the
 * first of them at no cost in fill. */
#ifndef NS_ELIMINATION_H
#define NS_ELIMINATION_H

#include "ns/fem/space.h"

/* rank[vertex]: its position in the elimination order. On a part of a mesh it is NULL, and so are the orders: MUMPS
 * finds its own. */
ns_status ns_rank_vertices(ns_pool *pool, const ns_mesh *mesh, int **rank);

/* For `components` unknowns side by side at each node of `velocity`, followed by those of `pressure` unless that is
 * NULL. A pressure comes after the velocities around it, which give it a pivot. */
ns_status ns_elimination_order(ns_pool *pool, const int *rank, const ns_space *velocity, int components,
                               const ns_space *pressure, int **order);

#endif
