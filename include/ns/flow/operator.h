/* Integrates the forms of physics/forms.h over a mesh, without a matrix: it evaluates the fields at each quadrature
 * point, asks the physics for the integrand, and tests that with every basis function. */
#ifndef NS_OPERATOR_H
#define NS_OPERATOR_H

#include "ns/physics/forms.h"
#include "ns/physics/outlets.h"

/* A form with its arguments. Its inertia is <mass u + rate, v>. What a kind of form does not need is 0 or NULL. */
typedef struct ns_form {
    ns_form_kind kind;
    double mass;
    const double *rate;    /* a velocity like u */
    const double *wind;    /* a P2 velocity */
    const double *rise;    /* [outlets] of their pressures, in place of resistance times outflow */
    const ns_fluid *fluid; /* in place of the case's own */
    /* Values at the regions' points, [(batch * points + q) * components + c]. */
    const ns_lanes *force, *open_pressure;
} ns_form;

/* A region with the tables that a pair needs on it. */
typedef struct ns_domain {
    ns_region region;
    ns_table velocity, pressure, wind;
} ns_domain;

typedef struct ns_operator {
    const ns_boundary *boundary;
    const ns_pair *pair;
    const ns_space *wind;
    ns_domain cells;
    ns_domain facets; /* that have terms; a batch's group is its [boundary] section */
    ns_outlets outlets;
} ns_operator;

/* On the listed cells, or on all if `cells` is NULL, and on those facets; the rule on cells has `degree`. */
ns_status ns_operator_create(ns_pool *pool, const ns_pair *pair, const ns_space *wind, int count, const int *cells,
                             const ns_boundary *boundary, int degree, ns_operator *op);

/* y = the form at x, for every basis function, constrained or not. Vectors have pressures only if the form is coupled.
 */
void ns_operator_apply(const ns_operator *op, const ns_form *form, const double *x, double *y);

/* The same for NS_FORM_INCOMPRESSIBILITY and an x whose velocities are zero, but faster. It does not update the
 * ghosts. */
void ns_operator_pressure_force(const ns_operator *op, const double *x, double *y);

/* Hands each cell's and each facet's element matrix, velocities first, to `add`. Calls that run at the same time have
 * no node in common. The form must be linear. The outlets' resistances are left out. */
void ns_operator_blocks(const ns_operator *op, const ns_form *form, void (*add)(void *context, int cell, double *block),
                        void *context);

/* The same for a coupled form on the linear functions among the velocities and the pressures. */
void ns_operator_linear_blocks(const ns_operator *op, const ns_form *form,
                               void (*add)(void *context, int cell, double *block), void *context);

static inline ns_facet ns_operator_facet(const ns_operator *op, const ns_fluid *fluid, const ns_batch *batch,
                                         const ns_frame *frame, int q)
{
    return (ns_facet){op->pair->mesh->dim,    fluid,         &op->boundary->c->condition[batch->group],
                      op->boundary->coercive, frame->normal, batch->inverse_radius ? batch->inverse_radius + q : NULL};
}

#endif
