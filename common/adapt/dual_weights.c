#include "dual_weights.h"

#include "ns/fem/extrapolate.h"
#include "ns/linalg/vector.h"

static ns_status read_row(ns_dual_weights *w, int level)
{
    NS_TRY(w->history.read(w->history.context, level, w->row[level % 2]));
    if (w->enriched)
        ns_pair_map_apply(&w->down, w->row[level % 2], w->coarse[level % 3]);
    return NS_OK;
}

ns_status ns_dual_weights_create(ns_pool *pool, const ns_problem *p, const ns_series *series, ns_history history,
                                 ns_dual_weights *w)
{
    *w = (ns_dual_weights){
        .primal = p, .series = series, .history = history, .enriched = p->c->adapt.dual == NS_DUAL_ENRICHED};
    NS_TRY(ns_pair_create(pool, p->mesh, 3, &w->cubic));
    NS_TRY(ns_constraints_create(pool, p->boundary, &w->cubic, &w->constraints));
    if (w->enriched) {
        NS_TRY(ns_pair_transfer(pool, &w->cubic, &p->pair, &w->down));
        NS_TRY(ns_pair_transfer(pool, &p->pair, &w->cubic, &w->up));
        for (int i = 0; i < 3; i++)
            NS_NEW(pool, w->coarse[i], p->pair.size);
    } else {
        w->up.dim = p->mesh->dim;
        NS_TRY(ns_extrapolation_gain(pool, &p->pair.velocity, &w->cubic.velocity, w->constraints.dirichlet.has,
                                     &w->up.velocity));
        NS_TRY(ns_extrapolation_gain(pool, &p->pair.pressure, &w->cubic.pressure, NULL, &w->up.pressure));
    }
    for (int i = 0; i < 2; i++)
        NS_NEW(pool, w->row[i], w->enriched ? w->cubic.size : p->pair.size);
    NS_NEW(pool, w->mean, p->pair.size);
    NS_NEW(pool, w->change, p->pair.size);
    NS_NEW(pool, w->surplus, w->cubic.size);
    return read_row(w, 0);
}

/* Whether z itself jumps at time t: its boundary values at the end of a window, or psi^T at the end time. */
static bool jumps_at(const ns_case *c, double t)
{
    bool can = false;
    for (int i = 0; i < c->goal_count; i++)
        can |= c->term[i].evaluation == NS_EVALUATION_RESIDUAL ||
               (c->term[i].when == NS_WHEN_FINAL && t == c->flow.end_time);
    return can && ns_case_stops_at(c, t);
}

/* The rows are values at the ends of steps. */
static void extrapolate(ns_dual_weights *w, int n)
{
    const int size = w->primal->pair.size;
    const double *later = jumps_at(w->primal->c, w->series->time[n]) ? w->z : w->row[n % 2];
    ns_vector_combine(size, 0.5, w->z, 0.5, later, w->mean);
    ns_vector_combine(size, -1, w->z, 1, later, w->change);
    ns_pair_map_apply(&w->up, w->mean, w->surplus);
    if (w->constraints.slip.count)
        ns_constraints_project(&w->constraints, w->surplus);
}

/* The rows are means over steps. The velocity's slope comes from the neighbours that no jump of the goal cuts off. */
static void interpolate(ns_dual_weights *w, int n)
{
    const double *time = w->series->time;
    const int before = n - (n > 1 && !ns_case_stops_at(w->primal->c, time[n - 1])),
              after = n + !ns_case_stops_at(w->primal->c, time[n]);
    const double span = (time[after] + time[after - 1] - time[before] - time[before - 1]) / 2;
    const double factor = after > before ? ns_series_step(w->series, n) / span : 0;
    ns_vector_copy(w->primal->pair.size, w->coarse[(n - 1) % 3], w->mean);
    ns_vector_combine(w->primal->pair.velocity_size, factor, w->coarse[(after - 1) % 3], -factor,
                      w->coarse[(before - 1) % 3], w->change);
    ns_pair_map_apply(&w->up, w->mean, w->surplus);
    ns_vector_combine(w->cubic.size, 1, w->z, -1, w->surplus, w->surplus);
}

ns_status ns_dual_weights_advance(ns_dual_weights *w, int n)
{
    NS_TRY(read_row(w, n));
    w->z = w->row[(n - 1) % 2];
    if (w->enriched)
        interpolate(w, n);
    else
        extrapolate(w, n);
    return NS_OK;
}
