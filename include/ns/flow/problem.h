/* A case on a mesh, in Taylor-Hood elements of degree 2 (the primal) or 3 (the enriched dual). */
#ifndef NS_PROBLEM_H
#define NS_PROBLEM_H

#include "ns/flow/operator.h"
#include "ns/flow/samples.h"
#include "ns/linalg/factor.h"
#include "ns/physics/constraints.h"

typedef struct ns_problem {
    const ns_case *c;
    const ns_mesh *mesh;
    const ns_boundary *boundary;
    ns_pair pair;
    ns_space quadratic; /* the primal velocity's space */
    ns_constraints constraints;
    ns_operator op;
    ns_samples force, open_pressure;
    bool may_give_up;   /* on a slow linear solve, since its user has other ways */
    bool may_factorise; /* small enough for direct factorisations, and not told to avoid them */
    bool iterative;     /* its solvers do without them, or try to */
    int *rank;          /* from ns_problem_rank */
} ns_problem;

/* The problem must not be moved afterwards. */
ns_status ns_problem_create(ns_pool *pool, const ns_boundary *boundary, int degree, ns_problem *problem);

/* Computes the vertices' order of elimination, which any solver needs. */
ns_status ns_problem_rank(ns_pool *pool, ns_problem *problem);

/* For the Poisson equation of a pressure step. */
static inline ns_factor_kind ns_poisson_kind(const ns_problem *problem)
{
    return problem->iterative ? NS_FACTOR_LAPLACIAN : NS_FACTOR_CHOLESKY;
}

/* The steps from one checkpoint to the next, at which the solvers start afresh. That costs a direct one its factor, so
 * it waits for more steps, and for some seconds of work. */
static inline int ns_checkpoint_interval(const ns_problem *problem)
{
    enum { ITERATIVE_STEPS = 10, DIRECT_STEPS = 500, DIRECT_DOF_STEPS = 20000000 };
    return problem->iterative ? ITERATIVE_STEPS
                              : NS_MAX(DIRECT_STEPS, DIRECT_DOF_STEPS / ns_spread_whole_size(&problem->pair.all));
}

/* The form whose value at (U, P) is the paper's weak residual r^t = L - a, with `rate` (or NULL) for dU/dt. */
ns_status ns_residual_form(ns_problem *problem, double t, const double *rate, ns_form *form);

/* The degree of the rule on cells: exact for convection linearised at a quadratic wind, if the pair is quadratic too,
 * and for the mass matrix of either pair. The radius adds a degree. */
static inline int ns_cell_rule_degree(const ns_mesh *mesh, int degree)
{
    return degree + 3 + mesh->axisymmetric;
}

/* r[size]: that residual for every basis function, those on Gamma_D too. */
ns_status ns_residual(ns_problem *problem, double t, const double *state, const double *rate, double *r);

#endif
