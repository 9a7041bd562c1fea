/* The linear system of a time step or a Newton step, with the problem's homogeneous boundary conditions. */
#ifndef NS_SYSTEM_H
#define NS_SYSTEM_H

#include "ns/flow/problem.h"
#include "ns/linalg/solver.h"

typedef enum ns_system_kind {
    NS_SYSTEM_CONSTANT, /* velocities alone, and only the form's mass coefficient ever changes */
    NS_SYSTEM_VELOCITY, /* velocities alone */
    NS_SYSTEM_COUPLED,  /* velocities and pressures: the Jacobian or its adjoint */
} ns_system_kind;

typedef struct ns_system {
    const ns_problem *problem;
    ns_system_kind kind;
    ns_spread spread; /* of its unknowns */
    ns_form form;     /* of the solve under way */
    ns_solver *solver;
    ns_pool *pool;      /* that holds it */
    bool may_factorise; /* if iterating fails */
    double *correction; /* [size] */
} ns_system;

/* The problem must have its rank. The system must not be moved afterwards. */
ns_status ns_system_create(ns_pool *pool, const ns_problem *problem, ns_system_kind kind, ns_system *system);

/* Adds to x the correction d with form(d) = r, for a linear form, to a relative `tolerance`. It overwrites r. */
ns_status ns_system_correct(ns_system *system, const ns_form *form, double *r, double tolerance, double *x);

/* The system's preconditioners: its own factorisation, or one of two that stay cheap on large meshes. */
ns_status ns_direct_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner);
ns_status ns_block_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner);
ns_status ns_steady_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner);

/* Those leave out the outlets' resistances. This adds them to one, if the system has them. */
ns_status ns_resisted_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner);

#endif
