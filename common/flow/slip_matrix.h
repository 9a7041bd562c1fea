/* Slip couples the components of the velocity, so a preconditioner can then no longer treat each as a scalar. */
#ifndef NS_SLIP_MATRIX_H
#define NS_SLIP_MATRIX_H

#include "ns/physics/constraints.h"

/* Turns a scalar matrix A, with these `values`, into P A P on whole velocities, where P has each node's projector. A
 * square one keeps its diagonal in the directions that P removes. node_of[] gives the constraints' number for each row
 * and column, or is NULL if the numbers are the same. The pattern does not depend on the values. */
ns_status ns_couple_by_slip(ns_pool *pool, const ns_constraints *constraints, const ns_matrix *a, const double *values,
                            const int *node_of, ns_matrix *coupled);

/* Adds <u, v> factor / L on the walls with a slip length L to a scalar's matrix, but not at `dirichlet` nodes. */
ns_status ns_add_slip_friction(const ns_boundary *boundary, const ns_space *space, const bool *dirichlet, double factor,
                               ns_matrix *matrix);

/* Takes <u . n, q> on the walls with slip that have terms out of the matrix of <div u, q>. */
ns_status ns_remove_slip_leak(const ns_boundary *boundary, const ns_pair *pair, ns_matrix *divergence);

#endif
