/* The outlets' resistances are implicit in the pressure step, which keeps the schemes stable however large they are.
 *
 * That step is linear in its boundary values. A unit rise of outlet j's pressure gives the increment psi_j, and changes
 * the velocity by tau V_j. So the rises c, which must be R times the changes of the outflows Q, solve
 *
 *   c_i / R_i - tau sum_j Q_i(V_j) c_j = Q_i(U) - Q_i(U^{n-1}),
 *
 * where U is the step's result without them. */
#include "ns/flow/scheme.h"

#include "ns/linalg/dense.h"
#include "ns/linalg/vector.h"

/* Of the solves with the mass matrix, which are made once. */
static const double response_tolerance = 1e-13;

typedef struct ns_outlet_step {
    double *response;  /* [outlets][size] V and psi */
    double *outflow;   /* [outlets][outlets] Q_i(V_j) */
    double *matrix;    /* the same size: work */
    double *imbalance; /* [outlets] work */
} ns_outlet_step;

static void add_at_outlet(const ns_problem *p, int outlet, double value, double *pressure)
{
    const ns_node_set *pinned = &p->constraints.pinned;
    for (int i = 0; i < pinned->count; i++)
        if (pinned->condition[i] == p->op.outlets.condition[outlet])
            pressure[pinned->node[i]] += value;
}

void ns_splitting_add_outlet_pressures(const ns_splitting *s, const double *velocity, double *pressure)
{
    const ns_outlets *outlets = &s->problem->op.outlets;
    for (int i = 0; i < outlets->count; i++)
        add_at_outlet(s->problem, i, outlets->resistance[i] * ns_outflow(outlets, i, velocity), pressure);
}

static ns_status find_responses(ns_splitting *s)
{
    const ns_problem *p = s->problem;
    const int n = p->op.outlets.count;
    ns_outlet_step *o;
    NS_NEW(s->pool, o, 1);
    NS_NEW(s->pool, o->response, (ptrdiff_t)n * p->pair.size);
    NS_NEW(s->pool, o->outflow, n * n);
    NS_NEW(s->pool, o->matrix, n * n);
    NS_NEW(s->pool, o->imbalance, n);
    for (int j = 0; j < n; j++) {
        double *response = o->response + (ptrdiff_t)j * p->pair.size;
        ns_vector_zero(p->pair.pressure.count, s->phi);
        add_at_outlet(p, j, 1, s->phi);
        ns_splitting_solve_increment(s, 1, response);
        NS_TRY(ns_splitting_correct_velocity(s, 1, response_tolerance, response));
        ns_vector_copy(p->pair.pressure.count, s->phi, response + p->pair.velocity_size);
        for (int i = 0; i < n; i++)
            o->outflow[i * n + j] = ns_outflow(&p->op.outlets, i, response);
    }
    s->outlets = o;
    return NS_OK;
}

ns_status ns_splitting_resist(ns_splitting *s, double tau, const ns_step *step)
{
    const ns_pair *pair = &s->problem->pair;
    const ns_outlets *outlets = &s->problem->op.outlets;
    const int n = outlets->count, velocities = pair->velocity_size;
    if (!n)
        return NS_OK;
    if (!s->outlets)
        NS_TRY(find_responses(s));
    const ns_outlet_step *o = s->outlets;
    for (int i = 0; i < n; i++) {
        o->imbalance[i] = ns_outflow(outlets, i, step->next) - ns_outflow(outlets, i, step->now);
        for (int j = 0; j < n; j++)
            o->matrix[i * n + j] = (i == j) / outlets->resistance[i] - tau * o->outflow[i * n + j];
    }
    NS_TRY(ns_dense_invert_any(n, o->matrix));
    for (int j = 0; j < n; j++) {
        const double rise = ns_vector_dot(n, o->matrix + j * n, o->imbalance);
        const double *response = o->response + (ptrdiff_t)j * pair->size;
        ns_vector_add(velocities, tau * rise, response, step->next);
        ns_vector_add(pair->pressure.count, rise, response + velocities, step->next + velocities);
    }
    return NS_OK;
}
