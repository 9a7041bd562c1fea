#include "totals.h"

#include "ns/linalg/vector.h"

#include <math.h>

/* On the difference between a force by the surface and by the residual, for the error of the latter. */
static const double wall_margin = 1.25;

/* The share of the root sum of squares of the cells' data errors, below which their sum is not trusted. */
static const double data_chance = 0.3;

/* Rounding, as a share of the goal's magnitude. */
static const double rounding = 1e-12;

/* Keeps, of the leak by vertex, the share that no shorter step would remove, and takes that out of what steers the
 * steps. Returns its sum. */
static double separate_lasting_leak(ns_estimation *work)
{
    ns_shares *shares = &work->shares;
    const double leak = ns_vector_sum(work->series->steps, shares->step_leak);
    const double lasting = leak != 0 ? fmin(fmax(shares->lasting_leak / leak, 0), 1) : 0;
    ns_vector_add(work->series->steps, -lasting, shares->step_leak, work->estimate->step[NS_STEP_TIME]);
    for (int v = 0; v < work->whole->vertex_count; v++)
        shares->vertex_leak[v] *= lasting;
    return lasting * leak;
}

/* At a corner neither traction is accurate, and the other indicators are large already. */
static double bound_wall_error(ns_estimation *work)
{
    const int vertices = work->whole->vertex_count;
    for (int v = 0; v < vertices; v++)
        work->shares.vertex_wall[v] *= fmax(1 - work->shares.corner[v], 0);
    return wall_margin * fabs(ns_vector_sum(vertices, work->shares.vertex_wall));
}

/* After the estimator's own parts: E = E_h + E_k + E_c + E_d, which is the paper's (20) with one part more; and the
 * same parts regrouped by what would reduce them. */
static void add_up(const ns_estimation *work, double margin, double lasting_leak)
{
    const int steps = work->series->steps;
    const double data_in_space = work->shares.data, *by_cell = work->shares.cell_data;
    /* The cells' shares may cancel by chance, and so may the parts from space and time, while their errors do not. */
    const double data_bound =
        fmax(fabs(data_in_space), data_chance * sqrt(ns_vector_dot(work->whole->cell_count, by_cell, by_cell)));
    ns_estimate *e = work->estimate;
    double *t = e->total;
    t[NS_eta_c_mom] = ns_vector_sum(steps, e->step[NS_STEP_C_MOM]);
    t[NS_eta_c_con] = ns_vector_sum(steps, e->step[NS_STEP_C_CON]);
    t[NS_eta_c] = t[NS_eta_c_mom] + t[NS_eta_c_con];
    t[NS_eta_d] = ns_vector_sum(steps, e->step[NS_STEP_D]);
    t[NS_eta] = t[NS_eta_h] + t[NS_eta_k] + t[NS_eta_c] + t[NS_eta_d];
    t[NS_corrected] = work->series->result[0] + t[NS_eta];

    t[NS_E_c_mom] = margin * fabs(t[NS_eta_c_mom]);
    t[NS_E_c_con] = margin * fabs(t[NS_eta_c_con]);
    t[NS_E_c] = margin * fabs(t[NS_eta_c]) + rounding * e->evidence[NS_EVIDENCE_magnitude];
    t[NS_E_d] = margin * (data_bound + fabs(t[NS_eta_d] - data_in_space));
    t[NS_E] = t[NS_E_h] + t[NS_E_k] + t[NS_E_c] + t[NS_E_d];
    t[NS_E_space] = t[NS_E_h] + margin * (fabs(lasting_leak) + data_bound);
    t[NS_E_time] = t[NS_E_k] + margin * (fabs(t[NS_eta_c] - lasting_leak) + fabs(t[NS_eta_d] - data_in_space));
}

/* Spreads each vertex's amount evenly over its cells. */
static ns_status spread(const ns_mesh *mesh, const double *amount, double *cell)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = mesh->dim + 1;
    int *valence;
    double *sum; /* with the copies on periodic sides */
    NS_NEW(&scratch, valence, mesh->vertex_count);
    NS_NEW(&scratch, sum, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        sum[ns_original_vertex(mesh, v)] += amount[v];
    for (int i = 0; i < mesh->cell_count * corners; i++)
        valence[ns_original_vertex(mesh, mesh->cell[i])]++;
    for (int i = 0; i < mesh->cell_count * corners; i++) {
        const int v = ns_original_vertex(mesh, mesh->cell[i]);
        cell[i / corners] += fabs(sum[v]) / valence[v];
    }
    return NS_OK;
}

/* Completes the indicators with all else that a finer mesh reduces. */
static ns_status add_indicators(const ns_estimation *work, double *by_vertex)
{
    const ns_mesh *mesh = work->whole;
    const ns_shares *shares = &work->shares;
    ns_estimate *e = work->estimate;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        e->indicator[cell] += fabs(shares->cell_data[cell]);
    NS_TRY(spread(mesh, shares->vertex_leak, e->indicator));
    NS_TRY(spread(mesh, shares->vertex_data, e->indicator));
    const double walls = ns_vector_sum_abs(mesh->vertex_count, shares->vertex_wall);
    ns_vector_add(mesh->vertex_count, walls > 0 ? e->total[NS_E_wall] / walls : 0, shares->vertex_wall, by_vertex);
    return spread(mesh, by_vertex, e->indicator);
}

static bool is_in_hidden_layer(const ns_mesh *mesh, const ns_shares *shares, int cell)
{
    const double hidden = 1; /* a cell of six layers */
    bool found = false;
    for (const int *v = ns_cell_vertices(mesh, cell); v <= ns_cell_vertices(mesh, cell) + mesh->dim; v++)
        found |= shares->layer[*v] > hidden && shares->corner[*v] == 0;
    return found;
}

/* Cells whose data are unresolved, or whose wall layer hides a probe, go first in the marking, whatever the dual makes
 * of them. */
static void add_evidence(const ns_mesh *mesh, const ns_shares *shares, ns_estimate *e)
{
    const double largest = ns_vector_max(mesh->cell_count, e->indicator);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (shares->role[cell] & NS_GOAL_AT_JUMP)
            e->evidence[NS_EVIDENCE_at_jumps] += e->indicator[cell];
        const bool blind = shares->role[cell] & NS_GOAL_PROBE && is_in_hidden_layer(mesh, shares, cell);
        if (shares->unresolved[cell] || blind) {
            e->indicator[cell] += largest > 0 ? 2 * largest : 1;
            ns_evidence_set(e->evidence, NS_EVIDENCE_doubts, blind ? NS_DOUBT_LAYER : NS_DOUBT_DATA);
        }
    }
}

ns_status ns_estimate_total(ns_pool *pool, const ns_estimator *estimator, ns_estimation *work)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = work->whole;
    ns_estimate *e = work->estimate;
    double *by_vertex;
    NS_NEW(pool, e->indicator, mesh->cell_count);
    NS_NEW(&scratch, by_vertex, mesh->vertex_count);
    e->total[NS_E_wall] = bound_wall_error(work);
    NS_TRY(estimator->bound(work, by_vertex));
    add_up(work, estimator->margin, separate_lasting_leak(work));
    if (!isfinite(e->total[NS_E]))
        return ns_fail(
            "the estimate is not finite, so a history is damaged or has blown up; run ns-primal and ns-dual again");
    NS_TRY(add_indicators(work, by_vertex));
    add_evidence(mesh, &work->shares, e);
    return NS_OK;
}
