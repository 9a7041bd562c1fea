/* The outlets' resistances are implicit in the pressure step, which keeps the schemes stable however large they are.
 *
 * The rise b_i of outlet i's pressure is one more unknown of the Poisson problem. Let chi_i be the sum of its nodes'
 * hat functions. What the step leaves of continuity at chi_i flows out there, so
 *
 *   b_i / R_i = Q_i(U*) - <div U*, chi_i> - tau <grad phi, grad chi_i>.
 *
 * The step is linear in its boundary values. So it is solved for the old rises, and then given multiples of psi_j, the
 * increment for a unit rise of outlet j alone. */
#include "ns/flow/scheme.h"

#include "ns/linalg/dense.h"
#include "ns/linalg/vector.h"

typedef struct ns_outlet_step {
    double *response;    /* [outlets][pressures] psi */
    double *conductance; /* [outlets][outlets] <grad psi_j, grad chi_i> */
    double *matrix;      /* the same size: work */
    double *imbalance;   /* [outlets] work */
} ns_outlet_step;

static void add_at_outlet(const ns_problem *p, int outlet, double value, double *pressure)
{
    const ns_node_set *pinned = &p->constraints.pinned;
    for (int i = 0; i < pinned->count; i++)
        if (pinned->condition[i] == p->op.outlets.condition[outlet])
            pressure[pinned->node[i]] += value;
}

static double sum_at_outlet(const ns_problem *p, int outlet, const double *by_node)
{
    const ns_node_set *pinned = &p->constraints.pinned;
    double sum = 0;
    for (int i = 0; i < pinned->count; i++)
        if (pinned->condition[i] == p->op.outlets.condition[outlet] && ns_owns(pinned->sharing, i))
            sum += by_node[pinned->node[i]];
    return ns_team_sum(ns_team_of(p->mesh), sum);
}

void ns_splitting_add_rises(const ns_splitting *s, const double *state, double *pressure)
{
    for (int i = 0; i < s->problem->op.outlets.count; i++)
        add_at_outlet(s->problem, i, state[s->problem->pair.size + i], pressure);
}

ns_status ns_splitting_prepare_outlets(ns_pool *pool, ns_splitting *s)
{
    const ns_problem *p = s->problem;
    const int n = p->op.outlets.count, pressures = p->pair.pressure.count;
    if (!n)
        return NS_OK;
    ns_outlet_step *o;
    NS_NEW(pool, o, 1);
    NS_NEW(pool, o->response, (ptrdiff_t)n * pressures);
    NS_NEW(pool, o->conductance, n * n);
    NS_NEW(pool, o->matrix, n * n);
    NS_NEW(pool, o->imbalance, n);
    ns_vector_zero(p->pair.velocity_size, s->v);
    for (int j = 0; j < n; j++) {
        ns_vector_zero(pressures, s->phi);
        add_at_outlet(p, j, 1, s->phi);
        ns_splitting_solve_increment(s, 1, s->v);
        ns_vector_copy(pressures, s->phi, o->response + (ptrdiff_t)j * pressures);
        ns_matrix_apply(&s->laplacian, 1, s->phi, s->p_work);
        for (int i = 0; i < n; i++)
            o->conductance[i * n + j] = sum_at_outlet(p, i, s->p_work);
    }
    s->outlets = o;
    return NS_OK;
}

ns_status ns_splitting_resist(ns_splitting *s, double tau, const ns_step *step)
{
    const ns_problem *p = s->problem;
    const ns_outlets *outlets = &p->op.outlets;
    const ns_outlet_step *o = s->outlets;
    const int n = outlets->count, pressures = p->pair.pressure.count;
    if (!n)
        return NS_OK;
    const double *old_rise = step->now + p->pair.size;
    ns_matrix_apply(&s->laplacian, 1, s->phi, s->p_work);
    ns_vector_combine(pressures, 1, s->div, tau, s->p_work, s->p_work);
    for (int i = 0; i < n; i++) {
        o->imbalance[i] =
            ns_outflow(outlets, i, step->next) - sum_at_outlet(p, i, s->p_work) - old_rise[i] / outlets->resistance[i];
        for (int j = 0; j < n; j++)
            o->matrix[i * n + j] = (i == j) / outlets->resistance[i] + tau * o->conductance[i * n + j];
    }
    NS_TRY(ns_dense_invert_any(n, o->matrix));
    for (int j = 0; j < n; j++) {
        const double change = ns_vector_dot(n, o->matrix + j * n, o->imbalance);
        step->next[p->pair.size + j] = old_rise[j] + change;
        ns_vector_add(pressures, change, o->response + (ptrdiff_t)j * pressures, s->phi);
        if (!s->open)
            continue;
        ns_vector_copy(pressures, o->response + (ptrdiff_t)j * pressures, s->p_work);
        add_at_outlet(p, j, -1, s->p_work);
        ns_open_projection_add(s->open, change, s->p_work);
    }
    return NS_OK;
}
