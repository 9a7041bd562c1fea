/* Constant matrices and linear functionals, assembled point by point. The hot loops use region.h. */
#ifndef NS_ASSEMBLE_H
#define NS_ASSEMBLE_H

#include "ns/fem/quadrature.h"
#include "ns/fem/space.h"

typedef enum ns_bilinear {
    NS_MASS,       /* <u, v>, both in the space of the rows */
    NS_STIFFNESS,  /* <grad u, grad v>, likewise */
    NS_DIVERGENCE, /* <div u, q>: the columns are a velocity's components */
    NS_GRADIENT,   /* <u, grad q>: the same columns */
} ns_bilinear;

/* Rows and columns of nodes that are `dirichlet` (NULL for none) or copies become those of the identity; square
 * matrices only. */
ns_status ns_assemble_matrix(ns_pool *pool, ns_bilinear form, const ns_space *rows, const ns_space *columns,
                             const bool *dirichlet, ns_matrix *matrix);

/* The density of a functional at a point: velocity . v + sum_ij gradient[i][j] d_j v_i + pressure q. On an
 * axisymmetric mesh, d_2 v_2 stands for the hoop strain v_y / y. */
typedef struct ns_density {
    double velocity[3], gradient[3][3], pressure;
} ns_density;

/* vector += weight times that density, for each basis function of `pair`. */
void ns_add_density(const ns_pair *pair, const ns_point *point, double weight, const ns_density *density,
                    double *vector);

/* A state's velocity, its gradient and its pressure at a point. The pair may have velocities alone. */
void ns_evaluate_state(const ns_pair *pair, const ns_point *point, const double *state, ns_density *values);

/* The Frobenius norm of such a gradient. */
double ns_gradient_norm(const ns_density *values);

/* integral[node] = the integral of its basis function. */
ns_status ns_assemble_integrals(ns_pool *pool, const ns_space *space, double **integral);

/* The same over the volume, so that their sum is 1. */
ns_status ns_assemble_mean(ns_pool *pool, const ns_space *space, double **weight);

#endif
