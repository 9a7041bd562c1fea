/* The estimator whose dual is solved in elements of one degree more, and by BDF2. That dual stands for z as it is, so
 * every part of the error comes with its sign. docs/estimate.md, "The enriched dual", gives the formulas. */
#include "estimator.h"

#include "residual_by_vertex.h"

#include "ns/linalg/vector.h"

#include <math.h>

/* As in ns_estimator. */
#define MARGIN 1.25

/* The vertices' shares can cancel by chance where the errors of the cubic dual do not, so E_h has this much of their
 * root sum of squares. */
static const double chance = 0.75;

/* Where convection rules an unresolved flow, the dual misses this much of the error, over what it sees, for each unit
 * of the cell's Peclet number times the relative error of grad U. It is empirical, from coarse meshes of a wake. */
static const double missed_by_convection = 0.2;

typedef struct enriched {
    ns_pair_map down, up; /* pi_h, and the embedding of its result in the cubic pair */
    double *row[2];       /* of the history, by parity */
    double *coarse[3];    /* pi_h of the rows, modulo 3 */
    ns_vertex_residuals sums;
} enriched;

static ns_status read_row(const ns_estimation *work, int level)
{
    const enriched *e = work->own;
    NS_TRY(work->dual.read(work->dual.context, level, e->row[level % 2]));
    ns_pair_map_apply(&e->down, e->row[level % 2], e->coarse[level % 3]);
    return NS_OK;
}

static ns_status create(ns_pool *pool, ns_pool *scratch, ns_estimation *work)
{
    const ns_pair *pair = &work->primal->pair;
    const int vertices = pair->mesh->vertex_count;
    enriched *e;
    NS_NEW(scratch, e, 1);
    work->own = e;
    NS_TRY(ns_pair_transfer(scratch, &work->cubic, pair, &e->down));
    NS_TRY(ns_pair_transfer(scratch, pair, &work->cubic, &e->up));
    for (int i = 0; i < NS_COUNT(e->row); i++)
        NS_NEW(scratch, e->row[i], work->cubic.size);
    for (int i = 0; i < NS_COUNT(e->coarse); i++)
        NS_NEW(scratch, e->coarse[i], pair->size);
    NS_NEW(pool, work->estimate->vertex, vertices);
    e->sums.share = work->estimate->vertex;
    NS_NEW(scratch, e->sums.squares, 2 * vertices);
    NS_NEW(scratch, e->sums.work, vertices);
    return NS_OK;
}

static ns_status begin(ns_estimation *work, int n)
{
    NS_TRY(read_row(work, n));
    return read_row(work, n - 1);
}

static void recall(ns_estimation *work, ns_memento *memento)
{
    const enriched *e = work->own;
    const ns_mesh *mesh = work->primal->mesh;
    NS_RECALL_SHARED(memento, e->sums.share, mesh->vertex_count, 1, ns_vertices_of(mesh));
    NS_RECALL_SHARED(memento, e->sums.squares, mesh->vertex_count, 2, ns_vertices_of(mesh));
}

static ns_status collect(ns_pool *pool, ns_pool *scratch, ns_estimation *work)
{
    enriched *e = work->own;
    NS_COLLECT(pool, ns_vertices_of(work->primal->mesh), 1, e->sums.share);
    NS_COLLECT(scratch, ns_vertices_of(work->primal->mesh), 2, e->sums.squares);
    work->estimate->vertex = e->sums.share;
    return NS_OK;
}

/* The rows are means over steps. The velocity's slope comes from the neighbours that no jump of the goal cuts off. */
static void set_weights(ns_estimation *work, int n)
{
    const enriched *e = work->own;
    const ns_problem *p = work->primal;
    const double *time = work->series->time;
    ns_dual_weights *w = &work->weights;
    const int before = n - (n > 1 && !ns_case_stops_at(p->c, time[n - 1])),
              after = n + !ns_case_stops_at(p->c, time[n]);
    const double span = (time[after] + time[after - 1] - time[before] - time[before - 1]) / 2;
    const double factor = after > before ? ns_series_step(work->series, n) / span : 0;
    w->z = e->row[(n - 1) % 2];
    ns_vector_copy(p->pair.size, e->coarse[(n - 1) % 3], w->mean);
    ns_vector_combine(p->pair.velocity_size, factor, e->coarse[(after - 1) % 3], -factor, e->coarse[(before - 1) % 3],
                      w->change);
    ns_pair_map_apply(&e->up, w->mean, w->remainder);
    ns_vector_combine(work->cubic.size, 1, w->z, -1, w->remainder, w->remainder);
}

static ns_status add_step(ns_estimation *work, int n, const ns_interval *step, double *row)
{
    const enriched *e = work->own;
    if (n > 1)
        NS_TRY(read_row(work, n - 2));
    set_weights(work, n);
    NS_TRY(ns_space_residual_set(&work->residual, step, work->weights.remainder));
    row[NS_STEP_H] = ns_vertex_residuals_add(&e->sums, &work->residual, step->k);
    /* pi_h z - pi_hk z is linear with mean zero, so it sees the residual's slope alone: (s - 1/2)^2 has the mean 1/12.
     */
    row[NS_STEP_K] = step->k * ns_spread_dot(&work->primal->pair.all, step->slope, work->weights.change) / 12;
    return NS_OK;
}

/* width[vertices]: the mean length of the edges there. */
static ns_status find_widths(ns_pool *pool, const ns_mesh *mesh, double **width)
{
    int *edges;
    NS_NEW(pool, edges, mesh->vertex_count);
    NS_NEW(pool, *width, mesh->vertex_count);
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++) {
            (*width)[mesh->edge[e][end]] += sqrt(ns_distance2(mesh->x[mesh->edge[e][0]], mesh->x[mesh->edge[e][1]]));
            edges[mesh->edge[e][end]]++;
        }
    for (int v = 0; v < mesh->vertex_count; v++)
        (*width)[v] /= edges[v];
    return NS_OK;
}

/* E_h = MARGIN |eta_h| + chance sqrt(sum eta_i^2) + sum m_i |eta_i|, where m_i is what the dual misses at vertex i. */
static ns_status bound_space_error(const ns_estimation *work, double *by_vertex, double *bound)
{
    NS_SCOPED ns_pool scratch = {0};
    const enriched *e = work->own;
    const ns_mesh *mesh = work->whole;
    const int n = mesh->vertex_count;
    const double *share = e->sums.share, *squares = e->sums.squares;
    double *width = NULL, *in_layer;
    NS_TRY(find_widths(&scratch, mesh, &width));
    NS_NEW(&scratch, in_layer, n);
    ns_find_missed_in_layers(mesh, &work->shares, NS_GOAL_PROBE | NS_GOAL_TRACTION, in_layer);
    *bound = MARGIN * fabs(ns_vector_sum(n, share)) + chance * sqrt(ns_vector_dot(n, share, share));
    for (int v = 0; v < n; v++) {
        /* The speed times |div U| / |grad U|, which shows the relative error of grad U. */
        const double speed = squares[2 * v + 1] > 0 ? sqrt(squares[2 * v] / squares[2 * v + 1]) : 0;
        const double unresolved = speed * width[v] / work->primal->c->flow.viscosity;
        const double missed = fmax(fmax(ns_most_missed * work->shares.corner[v], in_layer[v]),
                                   fmin(missed_by_convection * unresolved, ns_most_missed));
        *bound += missed * fabs(share[v]);
        by_vertex[v] = (1 + missed) * share[v];
    }
    return NS_OK;
}

static ns_status bound(const ns_estimation *work, double *by_vertex)
{
    double *total = work->estimate->total;
    total[NS_eta_h] = ns_vector_sum(work->series->steps, work->estimate->step[NS_STEP_H]);
    total[NS_eta_k] = ns_vector_sum(work->series->steps, work->estimate->step[NS_STEP_K]) + work->shares.goal_in_time;
    total[NS_E_k] = MARGIN * fabs(total[NS_eta_k]);
    NS_TRY(bound_space_error(work, by_vertex, &total[NS_E_h]));
    /* The cubic dual sees the same error as the walls' term, which is therefore only a second opinion. */
    total[NS_E_wall] = fmax(total[NS_E_wall] - total[NS_E_h], 0);
    total[NS_E_h] += total[NS_E_wall];
    return NS_OK;
}

const ns_estimator ns_estimator_enriched = {.margin = MARGIN,
                                            .is_signed = true,
                                            .create = create,
                                            .begin = begin,
                                            .add_step = add_step,
                                            .recall = recall,
                                            .collect = collect,
                                            .bound = bound};
