/* The paper's form a(u, p; v, q), its linearisation and its adjoint, as one matrix-free operator:
 *
 *   <mass u + rate + convection - force, v> + <viscosity (grad u + grad u') + pressure p I, grad v>
 *     + divergence <div u, q> + <traction, v> on Gamma_N.
 */
#ifndef NS_WEAK_FORM_H
#define NS_WEAK_FORM_H

#include "ns/case/boundary.h"
#include "ns/fem/batch.h"

typedef enum ns_convection {
    NS_CONVECTION_NONE,
    NS_CONVECTION_SELF,    /* (u . grad) u */
    NS_CONVECTION_WIND,    /* (w . grad) w, for the wind w */
    NS_CONVECTION_LINEAR,  /* its derivative: (w . grad) u + (u . grad) w */
    NS_CONVECTION_ADJOINT, /* the transpose of that; the terms on Gamma_N are transposed too */
} ns_convection;

typedef struct ns_form {
    double mass, viscosity;
    double pressure, divergence; /* -1 and 1 in the primal, 1 and -1 in the dual; both 0 for velocities alone */
    ns_convection convection;
    const double *wind; /* a P2 velocity, if the convection needs one; otherwise NULL */
    const double *rate; /* a velocity like u, or NULL */
    /* Values at the regions' points, [(batch * points + q) * components + c], or NULL. */
    const ns_lanes *force, *open_pressure, *backflow;
    bool own_open_pressure; /* p itself stands for the data on Gamma_N, as in the paper's Algorithm 1 */
    bool negate;
} ns_form;

/* A region with the tables that a pair needs on it. */
typedef struct ns_domain {
    ns_region region;
    ns_table velocity, pressure, wind;
} ns_domain;

typedef struct ns_operator {
    const ns_pair *pair;
    const ns_space *wind;
    ns_domain cells, open;
    bool coercive; /* as in ns_boundary */
} ns_operator;

/* On the listed cells, or on all if `cells` is NULL, and on the open facets; the rule on cells has `degree`.
 */
ns_status ns_operator_create(ns_pool *pool, const ns_pair *pair, const ns_space *wind, int count, const int *cells,
                             const ns_boundary *boundary, int degree, ns_operator *op);

static inline bool ns_form_is_coupled(const ns_form *form)
{
    return form->pressure != 0 || form->divergence != 0;
}

/* y = the form at x, for every basis function, constrained or not. Vectors have pressures only if the form is coupled.
 */
void ns_operator_apply(const ns_operator *op, const ns_form *form, const double *x, double *y);

/* Hands each cell's and each open facet's element matrix, velocities first, to `add`. Calls that run at the same time
 * have no node in common. The form must be linear. */
void ns_operator_blocks(const ns_operator *op, const ns_form *form, void (*add)(void *context, int cell, double *block),
                        void *context);

/* stress = viscosity (grad u + grad u') + pressure I */
NS_INLINE void ns_stress(const int dim, double viscosity, ns_lanes gradient[3][3], ns_lanes pressure,
                         ns_lanes stress[3][3])
{
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < dim; j++)
            stress[i][j] = viscosity * (gradient[i][j] + gradient[j][i]);
        stress[i][i] += pressure;
    }
}

/* The term on Gamma_N: viscosity ((div u) n - (grad u)' n) + pressure n - backflow min(w . n, 0) u / 2. It has div u
 * only if it is `coercive`. */
NS_INLINE void ns_open_traction(const int dim, double viscosity, bool coercive, const ns_lanes *n, const ns_lanes *u,
                                ns_lanes gradient[3][3], const ns_lanes *w, ns_lanes pressure, ns_lanes backflow,
                                ns_lanes *traction)
{
    for (int j = 0; coercive && j < dim; j++)
        pressure += viscosity * gradient[j][j];
    const ns_lanes normal = ns_lanes_dot(dim, w, n), entering = 0.5 * backflow * ns_where_negative(normal, normal);
    for (int i = 0; i < dim; i++) {
        traction[i] = pressure * n[i] - entering * u[i];
        for (int j = 0; j < dim; j++)
            traction[i] -= viscosity * gradient[j][i] * n[j];
    }
}

#endif
