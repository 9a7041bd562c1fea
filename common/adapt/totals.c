#include "totals.h"

#include "ns/space_error.h"
#include "ns/vector.h"

#include <math.h>

#define NAME(name) #name,
const char *const ns_total_names[NS_TOTAL_COUNT] = {NS_TOTALS(NAME)};
const char *const ns_step_names[NS_STEP_COLUMNS] = {"space", "time", "momentum", "continuity", "data", "steering"};

static const double margin = 1.25;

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

ns_status ns_estimate_total(ns_pool *pool, const ns_estimate_task *task, const ns_mesh_shares *shares, ns_estimate *e)
{
    const ns_mesh *mesh = task->boundary->mesh;
    double *t = e->total, sum[NS_STEP_COLUMNS];
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        sum[i] = ns_vector_sum(task->series->steps, e->step[i]);
    const double leak = ns_vector_sum(task->series->steps, shares->step_leak);
    const double lasting = leak != 0 ? fmin(fmax(shares->lasting_leak / leak, 0), 1) : 0;
    ns_vector_add(task->series->steps, -lasting, shares->step_leak, e->step[NS_STEP_TIME]);
    ns_vector_combine(mesh->vertex_count, lasting, shares->vertex_leak, 0, shares->vertex_leak, shares->vertex_leak);
    const double factor = e->vertex ? margin : 1;
    t[NS_eta_c_mom] = sum[NS_STEP_C_MOM], t[NS_eta_c_con] = sum[NS_STEP_C_CON], t[NS_eta_d] = sum[NS_STEP_D];
    t[NS_eta_c] = t[NS_eta_c_mom] + t[NS_eta_c_con];
    t[NS_eta_h] = e->vertex ? sum[NS_STEP_H] : NAN;
    t[NS_eta_k] = e->vertex ? sum[NS_STEP_K] + shares->goal_in_time : NAN;
    t[NS_eta] = t[NS_eta_h] + t[NS_eta_k] + t[NS_eta_c] + t[NS_eta_d];
    t[NS_corrected] = task->series->goal + t[NS_eta];
    t[NS_E_h] = e->vertex
                    ? margin * fabs(t[NS_eta_h]) + 2 * sqrt(ns_vector_dot(mesh->vertex_count, e->vertex, e->vertex))
                    : sum[NS_STEP_H];
    t[NS_E_k] = e->vertex ? margin * fabs(t[NS_eta_k]) : sum[NS_STEP_K] + fabs(shares->goal_in_time);
    t[NS_E_c_mom] = factor * fabs(t[NS_eta_c_mom]), t[NS_E_c_con] = factor * fabs(t[NS_eta_c_con]);
    t[NS_E_c] = factor * fabs(t[NS_eta_c]), t[NS_E_d] = factor * fabs(t[NS_eta_d]);
    t[NS_E] = t[NS_E_h] + t[NS_E_k] + t[NS_E_c] + t[NS_E_d];
    t[NS_E_space] = t[NS_E_h] + factor * (fabs(lasting * leak) + fabs(shares->data));
    t[NS_E_time] = t[NS_E_k] + factor * (fabs(t[NS_eta_c] - lasting * leak) + fabs(t[NS_eta_d] - shares->data));
    if (!isfinite(t[NS_E]))
        return ns_fail(
            "the estimate is not finite, so a history is damaged or has blown up; run ns-primal and ns-dual again");

    NS_NEW(pool, e->indicator, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        e->indicator[cell] = fabs(shares->cell_data[cell]) +
                             (e->parts ? ns_vector_sum(NS_CELL_PARTS, e->parts + cell * NS_CELL_PARTS) : 0);
    NS_TRY(spread(mesh, shares->vertex_leak, e->indicator));
    NS_TRY(spread(mesh, shares->vertex_data, e->indicator));
    return e->vertex ? spread(mesh, e->vertex, e->indicator) : NS_OK;
}
