/* A pressure step that imposes continuity at the nodes of open boundaries too.
 *
 * The usual one pins the increment at its data there. Only the rotational update then corrects the flux through those
 * nodes, which takes a viscous time of their cells. After a pulse with far shorter steps, that flux rings for thousands
 * of steps, and its error does not fall with them. Here the increment has a stiff Robin condition instead, and the
 * velocity takes its whole force, so the ringing dies within some ten steps. */
#ifndef NS_OPEN_PROJECTION_H
#define NS_OPEN_PROJECTION_H

#include "ns/flow/problem.h"

typedef struct ns_open_projection ns_open_projection;

/* `divergence` is the matrix of <div u, q>. The domain must have an open boundary, and the problem its rank. */
ns_status ns_open_projection_create(ns_pool *pool, const ns_problem *problem, const ns_matrix *divergence,
                                    ns_open_projection **projection);

/* Overwrites the right-hand side b[pressures] with psi, the increment less its data. */
void ns_open_projection_solve(ns_open_projection *projection, double *b);

/* Adds a multiple of another solution to the last psi. */
void ns_open_projection_add(ns_open_projection *projection, double factor, const double *psi);

/* Turns force = <grad phi, v> for that increment into the whole force: psi acts as -<psi, div v>. */
void ns_open_projection_mend(const ns_open_projection *projection, const ns_matrix *gradient, double *force);

#endif
