/* A matrix that is summed from element matrices under a problem's homogeneous boundary conditions, and its LU factor.
 */
#ifndef NS_FACTORED_MATRIX_H
#define NS_FACTORED_MATRIX_H

#include "ns/flow/problem.h"
#include "ns/linalg/factor.h"

typedef struct ns_factored_matrix {
    const ns_constraints *constraints;
    const ns_space *velocity, *pressure; /* the second may be NULL */
    ns_index_table unknowns;             /* of each cell; -1 at Dirichlet nodes */
    ns_matrix matrix;
    ns_factor *factor;
    int gauge; /* in a closed domain, the pressure whose diagonal is raised to fix the constant; or -1 */
} ns_factored_matrix;

/* On the problem's own spaces or on linear ones; `pressure` is NULL for velocities alone. The problem must have its
 * rank. */
ns_status ns_factored_matrix_create(ns_pool *pool, const ns_problem *problem, const ns_space *velocity,
                                    const ns_space *pressure, ns_factored_matrix *matrix);

/* For ns_operator_blocks, with the matrix as the context. It overwrites the block. */
void ns_factored_matrix_add(void *matrix, int cell, double *block);

/* Factorises the sum, and sets it back to zero. weight[rows] receives the factors that give each row a unit scale. */
ns_status ns_factored_matrix_finish(ns_factored_matrix *matrix, double *weight);

#endif
