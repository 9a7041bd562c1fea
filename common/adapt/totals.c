#include "totals.h"

#include "goal_error.h"

#include "ns/adapt/space_error.h"
#include "ns/linalg/vector.h"

#include <math.h>

#define NAME(name) #name,
const char *const ns_total_names[NS_TOTAL_COUNT] = {NS_TOTALS(NAME)};
const char *const ns_step_names[NS_STEP_COLUMNS] = {"space", "time", "momentum", "continuity", "data", "steering"};

/* Each signed part is widened by the first factor for the dual's own error, or by the second if it comes from the
 * extrapolated dual, which has a degree less and is of first order in time. */
static const double margin = 1.25, extrapolated_margin = 1.5;

/* Rounding, as a share of the goal's magnitude. */
static const double rounding = 1e-12;

/* How much of a vertex's error the cubic dual misses, over what it sees.
 * - At a singular corner the error falls like (h / p^2)^s, with s as low as 1/2. From degree 2 to 3 it falls by a
 * third.
 * - Where convection rules an unresolved flow, the miss goes with the cell's Peclet number times the relative error of
 *   grad U, which div U shows. */
static const double most_missed = 2, missed_by_convection = 0.2;

/* The vertices' shares can cancel by chance where the errors of the cubic dual do not. */
static const double chance = 0.75;

/* Under a layer that is thinner than the cell, the dual misses about as much of a global goal's error as at a corner. A
 * goal within the layer is wrong by the ratio of the cell to the layer, times what the dual sees. */
static double missed_in_layer(double mismatch, bool within)
{
    const double seen = 0.25; /* a cell of three layers, which a cubic follows */
    const double cells_in_layers = 3 * sqrt(mismatch), unresolved = fmax(mismatch - seen, 0) / (1 + mismatch);
    return unresolved * (within ? cells_in_layers : fmin(cells_in_layers, most_missed));
}

/* The largest of a number at the vertices of a cell. */
static double largest_on(const ns_mesh *mesh, const double *at_vertex, int cell)
{
    double largest = 0;
    for (int i = 0; i <= mesh->dim; i++)
        largest = fmax(largest, at_vertex[ns_cell_vertices(mesh, cell)[i]]);
    return largest;
}

/* in_layer[vertices]: the most that the dual misses in the cells there, in which the goal's `local` roles count. */
static void find_missed_in_layers(const ns_mesh *mesh, const ns_mesh_shares *shares, unsigned local, double *in_layer)
{
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const bool within = shares->role[cell] & local;
        const double mismatch = largest_on(mesh, shares->layer, cell);
        for (int i = 0; i <= mesh->dim; i++) {
            const int v = ns_cell_vertices(mesh, cell)[i];
            in_layer[v] = fmax(in_layer[v], missed_in_layer(mismatch, within) * fmax(1 - shares->corner[v], 0));
        }
    }
}

/* A goal that reads the flow at a point, or in part of a cell, has a dual with a peak there, which no patch follows.
 * That looks the same on every mesh, so the extrapolated dual misses a fixed multiple of what it sees. */
static void find_missed_at_probes(const ns_mesh *mesh, const unsigned char *role, double *missed)
{
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int i = 0; role[cell] & NS_GOAL_PROBE && i <= mesh->dim; i++)
            missed[ns_cell_vertices(mesh, cell)[i]] = fmax(missed[ns_cell_vertices(mesh, cell)[i]], most_missed);
}

/* E_h from its signed shares; `weighted` receives those, raised by what is missed, for the indicators. */
static ns_status bound_space_error(const ns_boundary *boundary, const ns_mesh_shares *shares, const double *in_layer,
                                   const double *share, double *weighted, double *bound)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    const int n = mesh->vertex_count;
    const double *squares = shares->squares;
    double(*edges)[2]; /* their total length at each vertex, and their number */
    NS_NEW(&scratch, edges, n);
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++) {
            edges[mesh->edge[e][end]][0] += sqrt(ns_distance2(mesh->x[mesh->edge[e][0]], mesh->x[mesh->edge[e][1]]));
            edges[mesh->edge[e][end]][1]++;
        }
    *bound = margin * fabs(ns_vector_sum(n, share)) + chance * sqrt(ns_vector_dot(n, share, share));
    for (int v = 0; v < n; v++) {
        const double speed = squares[2 * v + 1] > 0 ? sqrt(squares[2 * v] / squares[2 * v + 1]) : 0;
        const double unresolved = speed * edges[v][0] / edges[v][1] / boundary->c->flow.viscosity;
        const double missed = fmax(fmax(most_missed * shares->corner[v], in_layer[v]),
                                   fmin(missed_by_convection * unresolved, most_missed));
        *bound += missed * fabs(share[v]);
        weighted[v] = (1 + missed) * share[v];
    }
    return NS_OK;
}

/* Spreads each vertex's amount evenly over its cells. */
static ns_status spread(const ns_mesh *mesh, const double *amount, double *cell)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = mesh->dim + 1;
    int *valence;
    NS_NEW(&scratch, valence, mesh->vertex_count);
    for (int i = 0; i < mesh->cell_count * corners; i++)
        valence[mesh->cell[i]]++;
    for (int i = 0; i < mesh->cell_count * corners; i++)
        cell[i / corners] += fabs(amount[mesh->cell[i]]) / valence[mesh->cell[i]];
    return NS_OK;
}

/* Adds the paper's parts to the indicators, and returns what they miss under wall layers and at probes. */
static double add_cell_parts(const ns_mesh *mesh, const double *in_layer, ns_estimate *e)
{
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double own = ns_vector_sum(NS_CELL_PARTS, e->parts + cell * NS_CELL_PARTS);
        double missed = 0;
        for (int i = 0; i <= mesh->dim; i++)
            missed += own * in_layer[ns_cell_vertices(mesh, cell)[i]] / (mesh->dim + 1);
        e->indicator[cell] += own + missed;
        sum += missed;
    }
    return sum;
}

/* Shares the error of interpolating the flow at the probes among their cells, and returns its bound. */
static double add_probe_parts(const ns_mesh *mesh, const ns_mesh_shares *shares, ns_estimate *e)
{
    const double bound = extrapolated_margin * fabs(shares->at_probes);
    int probes = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        probes += (shares->role[cell] & NS_GOAL_PROBE) != 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        e->indicator[cell] += shares->role[cell] & NS_GOAL_PROBE ? bound / probes : 0;
    return bound;
}

static bool is_in_hidden_layer(const ns_mesh *mesh, const ns_mesh_shares *shares, int cell)
{
    const double hidden = 1; /* a cell of six layers */
    bool found = false;
    for (const int *v = ns_cell_vertices(mesh, cell); v <= ns_cell_vertices(mesh, cell) + mesh->dim; v++)
        found |= shares->layer[*v] > hidden && shares->corner[*v] == 0;
    return found;
}

/* Cells whose data are unresolved, or whose wall layer hides a probe, go first in the marking, whatever the dual makes
 * of them. */
static void add_evidence(const ns_mesh *mesh, const ns_mesh_shares *shares, ns_estimate *e)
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

ns_status ns_estimate_total(ns_pool *pool, const ns_estimate_task *task, const ns_mesh_shares *shares, ns_estimate *e)
{
    const ns_mesh *mesh = task->boundary->mesh;
    NS_SCOPED ns_pool scratch = {0};
    double *weighted, *in_layer;
    NS_NEW(&scratch, in_layer, mesh->vertex_count);
    /* With the extrapolated dual, E_wall stands for what a whole side's traction misses. */
    find_missed_in_layers(mesh, shares, NS_GOAL_PROBE | (e->vertex ? NS_GOAL_TRACTION : 0), in_layer);
    if (!e->vertex)
        find_missed_at_probes(mesh, shares->role, in_layer);
    NS_NEW(pool, e->indicator, mesh->cell_count);
    NS_NEW(&scratch, weighted, mesh->vertex_count);
    double *t = e->total, sum[NS_STEP_COLUMNS];
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        sum[i] = ns_vector_sum(task->series->steps, e->step[i]);
    const double leak = ns_vector_sum(task->series->steps, shares->step_leak);
    const double lasting = leak != 0 ? fmin(fmax(shares->lasting_leak / leak, 0), 1) : 0;
    ns_vector_add(task->series->steps, -lasting, shares->step_leak, e->step[NS_STEP_TIME]);
    ns_vector_combine(mesh->vertex_count, lasting, shares->vertex_leak, 0, shares->vertex_leak, shares->vertex_leak);
    const double factor = e->vertex ? margin : extrapolated_margin;
    t[NS_eta_c_mom] = sum[NS_STEP_C_MOM], t[NS_eta_c_con] = sum[NS_STEP_C_CON], t[NS_eta_d] = sum[NS_STEP_D];
    t[NS_eta_c] = t[NS_eta_c_mom] + t[NS_eta_c_con];
    t[NS_eta_h] = e->vertex ? sum[NS_STEP_H] : NAN;
    t[NS_eta_k] = e->vertex ? sum[NS_STEP_K] + shares->goal_in_time : NAN;
    t[NS_eta] = t[NS_eta_h] + t[NS_eta_k] + t[NS_eta_c] + t[NS_eta_d];
    t[NS_corrected] = task->series->goal + t[NS_eta];
    /* At a corner neither traction is accurate, and the paper's indicators are large already. */
    for (int v = 0; v < mesh->vertex_count; v++)
        shares->vertex_wall[v] *= fmax(1 - shares->corner[v], 0);
    t[NS_E_wall] = margin * fabs(ns_vector_sum(mesh->vertex_count, shares->vertex_wall));
    t[NS_E_h] = sum[NS_STEP_H] + t[NS_E_wall];
    if (e->vertex)
        NS_TRY(bound_space_error(task->boundary, shares, in_layer, e->vertex, weighted, &t[NS_E_h]));
    else
        t[NS_E_h] += add_cell_parts(mesh, in_layer, e) + add_probe_parts(mesh, shares, e);
    if (e->vertex) { /* the cubic dual sees the same error, so the walls' term is only a second opinion */
        t[NS_E_wall] = fmax(t[NS_E_wall] - t[NS_E_h], 0);
        t[NS_E_h] += t[NS_E_wall];
    }
    t[NS_E_k] = e->vertex ? margin * fabs(t[NS_eta_k]) : sum[NS_STEP_K] + factor * fabs(shares->goal_in_time);
    t[NS_E_c_mom] = factor * fabs(t[NS_eta_c_mom]), t[NS_E_c_con] = factor * fabs(t[NS_eta_c_con]);
    t[NS_E_c] = factor * fabs(t[NS_eta_c]) + rounding * e->evidence[NS_EVIDENCE_magnitude];
    t[NS_E_d] = factor * fabs(t[NS_eta_d]);
    t[NS_E] = t[NS_E_h] + t[NS_E_k] + t[NS_E_c] + t[NS_E_d];
    t[NS_E_space] = t[NS_E_h] + factor * (fabs(lasting * leak) + fabs(shares->data));
    t[NS_E_time] = t[NS_E_k] + factor * (fabs(t[NS_eta_c] - lasting * leak) + fabs(t[NS_eta_d] - shares->data));
    if (!isfinite(t[NS_E]))
        return ns_fail(
            "the estimate is not finite, so a history is damaged or has blown up; run ns-primal and ns-dual again");

    for (int cell = 0; cell < mesh->cell_count; cell++)
        e->indicator[cell] += fabs(shares->cell_data[cell]);
    NS_TRY(spread(mesh, shares->vertex_leak, e->indicator));
    const double walls = ns_vector_sum_abs(mesh->vertex_count, shares->vertex_wall);
    ns_vector_add(mesh->vertex_count, walls > 0 ? t[NS_E_wall] / walls : 0, shares->vertex_wall, weighted);
    NS_TRY(spread(mesh, shares->vertex_data, e->indicator));
    NS_TRY(spread(mesh, weighted, e->indicator));
    add_evidence(mesh, shares, e);
    return NS_OK;
}
