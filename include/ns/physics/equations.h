/* The incompressible Navier-Stokes equations at a point, term by term. They are the paper's (1) to (3):
 *
 *   du/dt + (u . grad) u - div sigma = f,   div u = 0,   sigma = nu (grad u + grad u') - p I.
 *
 * Each term stands here once, in weak form, with its derivative and its adjoint beside it. forms.h adds them up to the
 * residual, the Jacobian and the dual operator, which every solver and estimator calls. Every number is an
 * ns_lanes, so that one call serves several cells. */
#ifndef NS_EQUATIONS_H
#define NS_EQUATIONS_H

#include "ns/case/keys.h"
#include "ns/fem/batch.h"

/* The coefficients of the equations: the keys of [flow]. */
typedef ns_flow_keys ns_fluid;

/* A velocity and a pressure at a point. gradient[i][j] = d u_i / d x_j. */
typedef struct ns_values {
    ns_lanes u[3], gradient[3][3], p;
} ns_values;

/* The integrand of a weak form, for the test functions v and q: value . v + flux : grad v + continuity q. */
typedef struct ns_integrand {
    ns_lanes value[3], flux[3][3], continuity;
} ns_integrand;

NS_INLINE ns_lanes ns_divergence(const int dim, const ns_values *x)
{
    ns_lanes sum = x->gradient[0][0];
    for (int i = 1; i < dim; i++)
        sum += x->gradient[i][i];
    return sum;
}

/* An axisymmetric flow is one in space that is seen in the plane z = 0. There it has no third velocity, and its only
 * further derivative is the hoop strain d u_z / d z = u_y / y. This completes a plane velocity so. */
NS_INLINE void ns_revolve_values(const ns_lanes *inverse_radius, ns_values *x)
{
    for (int i = 0; i < 2; i++)
        x->gradient[i][2] = x->gradient[2][i] = (ns_lanes){0};
    x->u[2] = (ns_lanes){0};
    x->gradient[2][2] = x->u[1] * *inverse_radius;
}

/* The test function has a hoop strain too. This brings an integrand in space back to the plane. */
NS_INLINE void ns_flatten_integrand(const ns_lanes *inverse_radius, ns_integrand *f)
{
    f->value[1] += f->flux[2][2] * *inverse_radius;
}

/* factor <w, v>, for an acceleration or a force w. */
NS_INLINE void ns_add_source(const int dim, double factor, const ns_lanes *w, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        f->value[i] += factor * w[i];
}

/* Friction: the terms that are linear and symmetric in u, and so their own derivative and adjoint. Every scheme takes
 * them implicitly. There is one, the viscous stress <nu (grad u + grad u'), grad v>. */
NS_INLINE void ns_add_friction(const int dim, const ns_fluid *fluid, const ns_values *x, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++)
            f->flux[i][j] += fluid->viscosity * (x->gradient[i][j] + x->gradient[j][i]);
}

/* Incompressibility: -<p, div v> + <div u, q>. It is linear, so it is its own derivative. */
NS_INLINE void ns_add_incompressibility(const int dim, const ns_values *x, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        f->flux[i][i] -= x->p;
    f->continuity += ns_divergence(dim, x);
}

/* Its adjoint at the dual (z, y): <y, div v> - <div z, q>. */
NS_INLINE void ns_add_incompressibility_adjoint(const int dim, const ns_values *z, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        f->flux[i][i] += z->p;
    f->continuity -= ns_divergence(dim, z);
}

/* Convection, the term that is not linear: <(u . grad) u, v>. */
NS_INLINE void ns_add_convection(const int dim, const ns_values *x, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        f->value[i] += ns_lanes_dot(dim, x->gradient[i], x->u);
}

/* Its derivative at the velocity w, in the direction u: <(w . grad) u + (u . grad) w, v>. */
NS_INLINE void ns_add_convection_derivative(const int dim, const ns_values *w, const ns_values *x, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        f->value[i] += ns_lanes_dot(dim, x->gradient[i], w->u) + ns_lanes_dot(dim, w->gradient[i], x->u);
}

/* The adjoint of that: <(w . grad) v + (v . grad) w, z>. */
NS_INLINE void ns_add_convection_adjoint(const int dim, const ns_values *w, const ns_values *z, ns_integrand *f)
{
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++) {
            f->flux[i][j] += z->u[i] * w->u[j];
            f->value[j] += w->gradient[i][j] * z->u[i];
        }
}

#endif
