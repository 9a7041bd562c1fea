/* Newton's method on the steady equations, with the velocity and the pressure together. */
#ifndef NS_NEWTON_H
#define NS_NEWTON_H

#include "ns/flow/system.h"

typedef struct ns_newton {
    ns_problem *problem;
    ns_system system;
    double diameter;           /* of the domain */
    double *mean;              /* [pressures] in a closed domain, the weights of the mean; otherwise NULL */
    double *r, *change, *wind; /* [size] work */
    bool has_moved;            /* so far in the last step that the preconditioner no longer fits */
    bool solve_failed;         /* in any step so far */
} ns_newton;

/* The problem must have its rank. It must not be moved afterwards. */
ns_status ns_newton_create(ns_pool *pool, ns_problem *problem, ns_newton *newton);

/* What a step is taken on: the equations with this share of their convection, which is that share of their Reynolds
 * number; and with `mass` times the mass matrix in the Jacobian, which makes it a time step of length 1 / mass. */
typedef struct ns_newton_task {
    double convection, mass;
    double forcing; /* the share of the residual that the linear solve may leave */
} ns_newton_task;

/* Moves a state that has its boundary values. `size` receives the change of the velocity over the velocity, and is
 * infinite if the linear solve has failed. */
ns_status ns_newton_step(ns_newton *newton, const ns_newton_task *task, double *state, double *size);

/* The size of the residual of Stokes's equations. */
ns_status ns_newton_stokes_residual(ns_newton *newton, const double *state, double *size);

/* Takes steps until the state is roughly a solution, or they stop shrinking. `steps` receives how many it took, or 0 if
 * it failed; the state is then of no use. */
ns_status ns_newton_converge(ns_newton *newton, double convection, double *state, int *steps);

#endif
