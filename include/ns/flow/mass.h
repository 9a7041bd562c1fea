/* Solves with a mass matrix: by its Cholesky factor, or by conjugate gradients where that is too large or
 * where slip couples the components. */
#ifndef NS_MASS_H
#define NS_MASS_H

#include "ns/flow/problem.h"

typedef struct ns_mass ns_mass;

typedef enum ns_mass_kind {
    NS_MASS_VELOCITY,      /* with the homogeneous boundary conditions */
    NS_MASS_FREE_VELOCITY, /* without them, and for a few solves only */
    NS_MASS_PRESSURE,
} ns_mass_kind;

ns_status ns_mass_create(ns_pool *pool, const ns_problem *problem, ns_mass_kind kind, ns_mass **mass);

/* Solves M x = b, to a relative `tolerance` if it iterates, and otherwise to about six digits. It overwrites b. */
ns_status ns_mass_solve(ns_mass *mass, double *b, double tolerance, double *x);

/* b' inv(M) b, the squared norm of b's Riesz representer, to three digits or better. It overwrites b. */
ns_status ns_mass_energy(ns_mass *mass, double *b, double *energy);

#endif
