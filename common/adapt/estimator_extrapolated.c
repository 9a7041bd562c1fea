/* The paper's estimator. Its dual is solved in the primal's own elements, by backward Euler, and raised by one degree
 * on patches of cells to stand for z. That gives the sizes of eta_h and eta_k, but not their signs. docs/estimate.md,
 * "The extrapolated dual", gives the formulas. */
#include "estimator.h"

#include "residual_by_cell.h"

#include "ns/fem/pair_gain.h"
#include "ns/linalg/vector.h"
#include "ns/physics/functional.h"

#include <math.h>

/* As in ns_estimator. It is above the enriched dual's, since this one has a degree less and is of first order in time.
 */
#define MARGIN 1.5

typedef struct extrapolated {
    ns_pair_gain *gain; /* from a function to what its extrapolation adds to it */
    double *row[2];     /* of the history, by parity */
    ns_cell_residuals *sums;

    /* A goal that reads the flow at a point, or in part of a cell or a facet, has the error of interpolating the flow
     * there, however right that is at the nodes. So such a goal is also taken of the flow's own extrapolation. */
    int probes;          /* cells */
    ns_functional *term; /* [goals] on the cubic pair, if there are any probes */
    double *flow_gain;   /* [cubic size] work */
    double at_probes;    /* what the extrapolation changes of the goal */
} extrapolated;

static ns_status create(ns_pool *pool, ns_pool *scratch, ns_estimation *work)
{
    const ns_problem *p = work->primal;
    extrapolated *e;
    NS_NEW(scratch, e, 1);
    work->own = e;
    NS_TRY(ns_pair_gain_create(scratch, &p->pair, &work->cubic, work->cubic_constraints.dirichlet.has, &e->gain));
    for (int i = 0; i < NS_COUNT(e->row); i++)
        NS_NEW(scratch, e->row[i], p->pair.size);
    NS_NEW(pool, work->estimate->parts, p->mesh->cell_count * NS_CELL_PARTS);
    NS_TRY(ns_cell_residuals_create(scratch, &work->residual, work->estimate->parts, &e->sums));
    for (int cell = 0; cell < p->mesh->cell_count; cell++)
        e->probes += work->shares.role[cell] & NS_GOAL_PROBE && ns_owns_cell(p->mesh, cell);
    e->probes = (int)ns_team_sum(ns_team_of(p->mesh), e->probes);
    if (e->probes) {
        NS_NEW(scratch, e->flow_gain, work->cubic.size);
        NS_TRY(ns_functionals_create(scratch, p->boundary, &work->cubic, p->c->goal_count, &e->term));
    }
    return NS_OK;
}

static ns_status read_row(ns_estimation *work, int n)
{
    const extrapolated *e = work->own;
    return work->dual.read(work->dual.context, n, e->row[n % 2]);
}

static void recall(ns_estimation *work, ns_memento *memento)
{
    extrapolated *e = work->own;
    const ns_mesh *mesh = work->primal->mesh;
    NS_RECALL_SHARED(memento, work->estimate->parts, mesh->cell_count, NS_CELL_PARTS, ns_cells_of(mesh));
    NS_RECALL_ONE(memento, e->at_probes);
}

static ns_status collect(ns_pool *pool, ns_pool *scratch, ns_estimation *work)
{
    (void)scratch;
    NS_COLLECT(pool, ns_cells_of(work->primal->mesh), NS_CELL_PARTS, work->estimate->parts);
    return NS_OK;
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

/* The rows are values at the ends of steps, and z is linear between them. */
static void set_weights(ns_estimation *work, int n)
{
    const extrapolated *e = work->own;
    const int size = work->primal->pair.size;
    ns_dual_weights *w = &work->weights;
    w->z = e->row[(n - 1) % 2];
    const double *later = jumps_at(work->primal->c, work->series->time[n]) ? w->z : e->row[n % 2];
    ns_vector_combine(size, 0.5, w->z, 0.5, later, w->mean);
    ns_vector_combine(size, -1, w->z, 1, later, w->change);
    ns_pair_gain_apply(e->gain, w->mean, w->remainder);
    if (work->cubic_constraints.slip.whole_count)
        ns_constraints_project(&work->cubic_constraints, w->remainder);
}

static ns_status add_probe_error(const ns_estimation *work, const ns_interval *step)
{
    extrapolated *e = work->own;
    const ns_case *c = work->primal->c;
    for (ns_functional *f = e->term; f < e->term + c->goal_count; f++) {
        const bool final = f->term->when == NS_WHEN_FINAL && step->t1 == c->flow.end_time;
        const double weight = final ? 1 : step->k * ns_term_weight(f->term, step->t0, step->t1);
        if (weight == 0)
            continue;
        NS_TRY(ns_functional_update(f, final ? step->t1 : (step->t0 + step->t1) / 2));
        ns_pair_gain_apply(e->gain, final ? step->u1 : step->middle, e->flow_gain);
        e->at_probes += weight * ns_spread_dot(&work->cubic.all, f->vector, e->flow_gain);
    }
    return NS_OK;
}

static ns_status add_step(ns_estimation *work, int n, const ns_interval *step, double *row)
{
    const extrapolated *e = work->own;
    const ns_spread *spread = &work->primal->pair.all;
    NS_TRY(read_row(work, n - 1));
    set_weights(work, n);
    NS_TRY(ns_space_residual_set(&work->residual, step, work->weights.remainder));
    row[NS_STEP_H] = ns_cell_residuals_add(e->sums, step->k);
    /* The paper's (27): k |r(Z - pi_k Z)| at the end of the step, where Z - pi_k Z is half the change. The residual
     * there is its mean plus half its `slope`, which is its change across the step. */
    const double at_end = ns_spread_dot(spread, step->mean, work->weights.change) +
                          ns_spread_dot(spread, step->slope, work->weights.change) / 2;
    row[NS_STEP_K] = step->k * fabs(at_end) / 2;
    return e->probes ? add_probe_error(work, step) : NS_OK;
}

/* A goal that reads the flow at a point, or in part of a cell, has a dual with a peak there, which no patch follows.
 * That looks the same on every mesh, so the extrapolated dual misses a fixed multiple of what it sees. */
static void find_missed_at_probes(const ns_mesh *mesh, const unsigned char *role, double *missed)
{
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int i = 0; role[cell] & NS_GOAL_PROBE && i <= mesh->dim; i++)
            missed[ns_cell_vertices(mesh, cell)[i]] = fmax(missed[ns_cell_vertices(mesh, cell)[i]], ns_most_missed);
}

/* The paper's bound has room for what a patch misses at a re-entrant right angle, but not at a sharper edge, such as
 * the rim of a plate. */
static void find_missed_at_edges(const ns_mesh *mesh, const double *corner, double *missed)
{
    const double right_angle = 1, plate = 1.5; /* strengths, as in corners.h */
    for (int v = 0; v < mesh->vertex_count; v++)
        missed[v] = fmax(missed[v], ns_most_missed * (corner[v] - right_angle) / (plate - right_angle));
}

/* Adds the paper's parts to the indicators, and returns what they miss in those places. */
static double add_cell_parts(const ns_mesh *mesh, const double *factor, ns_estimate *e)
{
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double own = ns_vector_sum(NS_CELL_PARTS, e->parts + cell * NS_CELL_PARTS);
        double missed = 0;
        for (int i = 0; i <= mesh->dim; i++)
            missed += own * factor[ns_cell_vertices(mesh, cell)[i]] / (mesh->dim + 1);
        e->indicator[cell] += own + missed;
        sum += missed;
    }
    return sum;
}

static ns_status bound(const ns_estimation *work, double *by_vertex)
{
    NS_SCOPED ns_pool scratch = {0};
    const extrapolated *e = work->own;
    const ns_mesh *mesh = work->whole;
    const int steps = work->series->steps;
    ns_estimate *estimate = work->estimate;
    double *total = estimate->total, *missed;
    (void)by_vertex;
    NS_NEW(&scratch, missed, mesh->vertex_count);
    /* E_wall stands for what a whole side's traction misses in a layer. */
    ns_find_missed_in_layers(mesh, &work->shares, NS_GOAL_PROBE, missed);
    find_missed_at_probes(mesh, work->shares.role, missed);
    find_missed_at_edges(mesh, work->shares.corner, missed);
    const double unseen = add_cell_parts(mesh, missed, estimate), interpolation = MARGIN * fabs(e->at_probes);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        if (work->shares.role[cell] & NS_GOAL_PROBE)
            estimate->indicator[cell] += interpolation / e->probes;
    total[NS_E_h] = ns_vector_sum(steps, estimate->step[NS_STEP_H]) + total[NS_E_wall] + (unseen + interpolation);
    total[NS_E_k] = ns_vector_sum(steps, estimate->step[NS_STEP_K]) + MARGIN * fabs(work->shares.goal_in_time);
    total[NS_eta_h] = total[NS_eta_k] = NAN;
    return NS_OK;
}

const ns_estimator ns_estimator_extrapolated = {.margin = MARGIN,
                                                .create = create,
                                                .begin = read_row,
                                                .add_step = add_step,
                                                .recall = recall,
                                                .collect = collect,
                                                .bound = bound};
