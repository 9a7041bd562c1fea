/* The residual at the weight w = z - pi_h z, which is cubic, in the middle of a step: the integrand of eta_h. The two
 * ways of localising it, in residual_by_cell.c and residual_by_vertex.c, build their kernels from these parts. */
#ifndef NS_SPACE_RESIDUAL_H
#define NS_SPACE_RESIDUAL_H

#include "interval.h"

#include "ns/flow/problem.h"

typedef struct ns_space_residual {
    ns_problem *problem;
    const ns_pair *cubic; /* w's pair */
    ns_operator op;       /* the primal's, or one with a finer rule if a force needs it */
    ns_samples force;     /* at that finer rule; without a source if there is none */
    ns_table weight_on_cells, weight_on_facets;

    /* Of the step last set. */
    ns_form form;
    const double *state, *w;
    double *rise; /* [conditions] of the pressure, by each one's resistance */
} ns_space_residual;

/* It must not be moved afterwards. */
ns_status ns_space_residual_create(ns_pool *pool, ns_problem *problem, const ns_pair *cubic,
                                   ns_space_residual *residual);

ns_status ns_space_residual_set(ns_space_residual *residual, const ns_interval *step, const double *w);

enum { NS_LINEAR_NODES = 4, NS_QUADRATIC_NODES = 10 }; /* of a tetrahedron */

/* One batch's coefficients: of the flow, its rate, and the weight's velocity w and pressure y. */
typedef struct ns_space_locals {
    ns_lanes u[3 * NS_QUADRATIC_NODES], p[NS_LINEAR_NODES], rate[3 * NS_QUADRATIC_NODES];
    ns_lanes w[3 * NS_MAX_NODES], y[NS_QUADRATIC_NODES];
} ns_space_locals;

NS_INLINE void ns_space_gather(const int dim, const ns_space_residual *r, const ns_batch *batch, ns_space_locals *l)
{
    const ns_pair *pair = &r->problem->pair;
    ns_gather(ns_node_count(dim, 2), dim, &pair->velocity, batch, r->state, l->u);
    ns_gather(dim + 1, 1, &pair->pressure, batch, r->state + pair->velocity_size, l->p);
    ns_gather(ns_node_count(dim, 2), dim, &pair->velocity, batch, r->form.rate, l->rate);
    ns_gather(ns_node_count(dim, 3), dim, &r->cubic->velocity, batch, r->w, l->w);
    ns_gather(ns_node_count(dim, 2), 1, &r->cubic->pressure, batch, r->w + r->cubic->velocity_size, l->y);
}

/* a - L at a point of a cell: its integrand, and that tested with the weight. */
typedef struct ns_weighted_point {
    ns_form_input at;
    ns_integrand integrand;
    ns_values weight;
    ns_lanes momentum, continuity;
} ns_weighted_point;

NS_INLINE void ns_weigh_cell_point(const int dim, const bool revolved, const ns_space_residual *r, int b, int q,
                                   const ns_frame *frame, const ns_space_locals *l, ns_weighted_point *p)
{
    const int quadratic = ns_node_count(dim, 2), cubic = ns_node_count(dim, 3);
    const ns_domain *cells = &r->op.cells;
    const ns_batch *batch = &cells->region.batch[b];
    const double *row = ns_table_at(&cells->velocity, batch, q), *w_row = ns_table_at(&r->weight_on_cells, batch, q);
    ns_value_at(dim, quadratic, dim, row, l->u, p->at.x.u);
    ns_gradient_at(dim, quadratic, row, frame, l->u, p->at.x.gradient);
    ns_value_at(dim, dim + 1, 1, ns_table_at(&cells->pressure, batch, q), l->p, &p->at.x.p);
    ns_value_at(dim, quadratic, dim, row, l->rate, p->at.inertia);
    p->at.force = r->form.force ? r->form.force + ((ptrdiff_t)b * cells->region.rule.count + q) * dim : NULL;
    if (revolved)
        ns_revolved_cell_integrand(batch->inverse_radius + q, NS_FORM_RESIDUAL, &r->problem->c->flow, &p->at,
                                   &p->integrand);
    else
        ns_cell_integrand(dim, NS_FORM_RESIDUAL, &r->problem->c->flow, &p->at, &p->integrand);

    ns_value_at(dim, cubic, dim, w_row, l->w, p->weight.u);
    ns_gradient_at(dim, cubic, w_row, frame, l->w, p->weight.gradient);
    ns_value_at(dim, quadratic, 1, row, l->y, &p->weight.p);
    p->momentum = ns_lanes_dot(dim, p->integrand.value, p->weight.u);
    for (int c = 0; c < dim; c++)
        p->momentum += ns_lanes_dot(dim, p->integrand.flux[c], p->weight.gradient[c]);
    p->continuity = p->integrand.continuity * p->weight.p;
}

/* hats[dim + 1]: for batch b of the operator's facets, their terms tested with the weight times each hat function of
 * the cell.
 */
void ns_weigh_facets(const ns_space_residual *residual, int b, ns_lanes *hats);

#endif
