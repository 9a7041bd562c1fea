/* One pass over the steps. On each, U is linear in time, so Simpson's rule gives the residual's mean exactly but for
 * the data's own variation, and its two ends give its slope. */
#include "corners.h"
#include "data_error.h"
#include "dual_weights.h"
#include "goal_error.h"
#include "probe_error.h"
#include "totals.h"
#include "wall_layer.h"

#include "ns/adapt/caveats.h"
#include "ns/adapt/space_error.h"
#include "ns/case/time_rule.h"
#include "ns/fem/assemble.h"
#include "ns/flow/scheme.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/gap.h"

#include <math.h>

typedef struct run {
    const ns_estimate_task *task;
    ns_problem problem;
    ns_dual_weights weights;
    ns_space_error space;
    ns_data_error *data;
    ns_goal_error *goal;
    ns_probe_error *probe;
    ns_wall_layer *layer;
    ns_timeline timeline;
    ns_probes loads;     /* the force, and the pressure on open boundaries */
    ns_matrix laplacian; /* of the pressure */
    ns_mesh_shares shares;
    double *u[2], *steady[2]; /* the state, and the residual without dU/dt, by the parity of the time level */
    double *middle, *rate, *mean, *slope, *reaction, *work;
    double *node_wall; /* [size] the walls' errors, by basis function */
    double *node_data; /* [size] errors of quadrature in space, by basis function */
    ns_interval step;
} run;

static void watch_samples(const ns_samples *s, ns_probes *probes)
{
    for (ptrdiff_t i = 0; s->source && i < (ptrdiff_t)s->region->batch_count * NS_LANES; i++)
        ns_probes_offer(probes, s->in_time ? s->in_time : s->source[i].expression, s->x[i * s->region->rule.count]);
}

static ns_status prepare(ns_pool *pool, ns_pool *scratch, run *r, ns_estimate *e)
{
    const ns_estimate_task *task = r->task;
    ns_problem *p = &r->problem;
    NS_TRY(ns_problem_create(scratch, task->boundary, 2, p));
    NS_TRY(ns_timeline_create(scratch, task->boundary, ns_negligible_in_time, &r->timeline));
    NS_TRY(ns_wall_layer_create(scratch, p, task->series->steps, &r->layer));
    r->loads = (ns_probes){.pool = scratch, .timeline = &r->timeline};
    NS_NEW(scratch, r->shares.unresolved, p->mesh->cell_count);
    NS_TRY(ns_dual_weights_create(scratch, p, task->series, task->dual, &r->weights));
    NS_TRY(ns_space_error_create(pool, p, &r->weights.cubic, r->weights.enriched, &r->space));
    NS_NEW(scratch, r->shares.cell_data, p->mesh->cell_count);
    NS_NEW(scratch, r->shares.vertex_leak, p->mesh->vertex_count);
    NS_NEW(scratch, r->shares.step_leak, task->series->steps);
    NS_NEW(scratch, r->shares.vertex_data, p->mesh->vertex_count);
    const ns_constraints *dual = r->weights.enriched ? &r->weights.constraints : &p->constraints;
    NS_TRY(ns_data_error_create(scratch, p, dual, &r->timeline, r->shares.cell_data, r->shares.unresolved, &r->data));
    if (p->constraints.pinned.count)
        NS_TRY(ns_assemble_matrix(scratch, NS_STIFFNESS, &p->pair.pressure, &p->pair.pressure, NULL, &r->laplacian));
    NS_NEW(scratch, r->shares.vertex_wall, p->mesh->vertex_count);
    double **vectors[] = {&r->u[0], &r->u[1],  &r->steady[0], &r->steady[1], &r->middle,   &r->rate,
                          &r->mean, &r->slope, &r->work,      &r->node_data, &r->node_wall};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(scratch, *vectors[i], p->pair.size);
    NS_TRY(ns_goal_error_create(scratch, p, &r->timeline, r->node_data, r->node_wall, &r->goal));
    NS_NEW(scratch, r->shares.role, p->mesh->cell_count);
    ns_goal_locate(r->goal, r->shares.role);
    NS_TRY(ns_probe_error_create(scratch, &r->weights, r->shares.role, &r->probe));
    watch_samples(&p->force, &r->loads);
    watch_samples(&p->open_pressure, &r->loads);
    NS_NEW(scratch, r->reaction, dual->dirichlet.count * p->mesh->dim);
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        NS_NEW(pool, e->step[i], task->series->steps);
    r->shares.squares = r->space.squares;
    e->parts = r->space.parts, e->vertex = r->space.vertex;
    return NS_OK;
}

static ns_status read_level(run *r, int n)
{
    NS_TRY(r->task->primal.read(r->task->primal.context, n, r->u[n % 2]));
    return ns_residual(&r->problem, r->task->series->time[n], r->u[n % 2], NULL, r->steady[n % 2]);
}

/* Where the loads jump or pulse within the step, their share of the mean is taken again with many points. */
static ns_status mend_loads(run *r)
{
    ns_time_rule rules[2] = {ns_simpson()};
    NS_TRY(ns_time_rule_choose(&r->loads, r->step.t0, r->step.t1, &rules[1]));
    for (int add = 0; add < 2 && !ns_time_rule_is_simpson(&rules[1]); add++)
        for (int i = 0; i < rules[add].count; i++) {
            ns_form all;
            NS_TRY(ns_residual_form(&r->problem,
                                    rules[add].at[i] == 1 ? r->step.t1 : r->step.t0 + rules[add].at[i] * r->step.k,
                                    NULL, &all));
            ns_operator_apply(&r->problem.op,
                              &(ns_form){.force = all.force, .open_pressure = all.open_pressure, .negate = true},
                              r->middle, r->work);
            ns_vector_add(r->problem.pair.velocity_size, (add ? 1 : -1) * rules[add].weight[i], r->work, r->mean);
        }
    return NS_OK;
}

static ns_status find_residuals(run *r, int n)
{
    const ns_pair *pair = &r->problem.pair;
    NS_TRY(read_level(r, n));
    const double *time = r->task->series->time;
    r->step = (ns_interval){time[n - 1], time[n], time[n] - time[n - 1],  r->u[(n - 1) % 2], r->u[n % 2],
                            r->middle,   r->rate, r->steady[(n - 1) % 2], r->steady[n % 2],  r->mean};
    ns_vector_combine(pair->size, 0.5, r->step.u0, 0.5, r->step.u1, r->middle);
    ns_vector_combine(pair->velocity_size, 1 / r->step.k, r->step.u1, -1 / r->step.k, r->step.u0, r->rate);
    /* Simpson's middle point has the weight 2/3, so it carries all of dU/dt times 3/2. */
    ns_vector_combine(pair->velocity_size, 1.5, r->rate, 0, r->rate, r->work);
    NS_TRY(ns_residual(&r->problem, (r->step.t0 + r->step.t1) / 2, r->middle, r->work, r->mean));
    ns_vector_combine(pair->size, 1, r->step.steady1, -1, r->step.steady0, r->slope);
    ns_vector_combine(pair->size, 2.0 / 3, r->mean, 1.0 / 6, r->slope, r->mean);
    ns_vector_add(pair->size, 1.0 / 3, r->step.steady0, r->mean);
    return mend_loads(r);
}

/* The error of the body force's quadrature in space. It uses up the residual's slope. */
static ns_status add_force_error(run *r, double *space)
{
    ns_form coarse = {.negate = true}, fine = coarse;
    NS_TRY(ns_samples_at(&r->problem.force, (r->step.t0 + r->step.t1) / 2, &coarse.force));
    NS_TRY(ns_samples_at(&r->space.force, (r->step.t0 + r->step.t1) / 2, &fine.force));
    ns_operator_apply(&r->problem.op, &coarse, r->middle, r->work);
    ns_operator_apply(&r->space.op, &fine, r->middle, r->slope);
    const int n = r->problem.pair.velocity_size;
    *space += ns_add_quadrature_error(n, r->step.k, r->slope, r->work, r->weights.mean, r->work, r->node_data);
    return NS_OK;
}

/* A scheme that pins the pressure on open boundaries also loads them with that interpolant. What it misses of the data
 * is in the momentum residual, but only the mesh can reduce it. It uses up the residual's slope. */
static ns_status find_pressure_error(run *r, double *error)
{
    ns_problem *p = &r->problem;
    bool varies = false;
    for (const ns_condition *b = p->c->condition; b < p->c->condition + p->c->condition_count; b++)
        varies |= b->pressure && !b->velocity && b->pressure->varies_in_space;
    *error = 0;
    if (!varies || !ns_scheme_of(p->c)->pins_open_pressure)
        return NS_OK;
    ns_form exact = {.negate = true};
    NS_TRY(ns_samples_at(&p->open_pressure, r->step.t1, &exact.open_pressure));
    ns_operator_apply(&p->op, &exact, r->step.u1, r->slope);
    ns_operator_apply(&p->op, &(ns_form){.divergence = 1, .own_open_pressure = true, .negate = true}, r->step.u1,
                      r->work);
    *error = ns_add_quadrature_error(p->pair.velocity_size, r->step.k, r->slope, r->work, r->weights.mean, r->work,
                                     r->node_data);
    return NS_OK;
}

/* Where the pressure step holds the pressure, it does not impose continuity, and fluid leaks. That step's own flux,
 * k K (P^n - P^{n-1}), shrinks with k. The rest stays however short the step, and only the mesh can reduce it. */
static void add_leak(run *r, int n)
{
    const ns_constraints *k = &r->problem.constraints;
    const ns_matrix *stiffness = &r->laplacian;
    const int first = k->pair->velocity_size;
    for (int i = 0; i < k->pinned.count; i++) {
        const int node = k->pinned.node[i];
        if (!ns_scheme_of(r->problem.c)->pins_open_pressure && !ns_pinned_on_wall(k, i))
            continue;
        double flux = 0;
        for (int64_t e = stiffness->start[node]; e < stiffness->start[node + 1]; e++)
            flux += r->step.k * stiffness->value[e] *
                    (r->step.u1[first + stiffness->column[e]] - r->step.u0[first + stiffness->column[e]]);
        const double weight = r->step.k * r->weights.mean[first + node];
        r->shares.vertex_leak[node] += weight * r->mean[first + node];
        r->shares.step_leak[n - 1] += weight * r->mean[first + node];
        r->shares.lasting_leak += weight * (r->mean[first + node] + flux);
    }
}

static ns_status add_data_errors(run *r, int n, double *space, double *time)
{
    const ns_dual_weights *w = &r->weights;
    NS_TRY(r->task->reaction.read(r->task->reaction.context, n - 1, r->reaction));

    NS_TRY(ns_data_error_add(r->data, &r->step, w->z, r->reaction, space, time));
    double initial = 0;
    if (n == 1)
        NS_TRY(ns_data_error_initial(r->data, w->z, r->step.u0, &initial));
    *space += initial;
    return NS_OK;
}

static ns_status add_step(run *r, int n, double row[NS_STEP_COLUMNS])
{
    const ns_pair *pair = &r->problem.pair;
    const ns_dual_weights *w = &r->weights;
    const int velocities = pair->velocity_size;
    double data_space = 0, data_time = 0, goal_time = 0;
    NS_TRY(find_residuals(r, n));
    NS_TRY(ns_dual_weights_advance(&r->weights, n));
    NS_TRY(ns_space_error_add(&r->space, (r->step.t0 + r->step.t1) / 2, r->step.k, r->middle, r->rate, w->surplus,
                              &row[NS_STEP_H]));
    NS_TRY(add_data_errors(r, n, &data_space, &data_time));
    const double slope = ns_vector_dot(pair->size, r->slope, w->change);
    row[NS_STEP_K] = w->enriched ? r->step.k * slope / 12
                                 : r->step.k * fabs(ns_vector_dot(pair->size, r->mean, w->change) + slope / 2) / 2;
    if (r->space.force.source)
        NS_TRY(add_force_error(r, &data_space));
    NS_TRY(ns_goal_error_add(r->goal, &r->step, w->mean, &data_space, &goal_time));
    if (r->probe)
        NS_TRY(ns_probe_error_add(r->probe, &r->step, &r->shares.at_probes));
    double interpolation = 0;
    NS_TRY(find_pressure_error(r, &interpolation));
    data_space += interpolation;
    ns_wall_layer_add(r->layer, &r->step);
    row[NS_STEP_C_MOM] = r->step.k * ns_vector_dot(velocities, r->mean, w->mean) - interpolation;
    row[NS_STEP_C_CON] = r->step.k * ns_vector_dot(pair->pressure.count, r->mean + velocities, w->mean + velocities);
    row[NS_STEP_D] = data_space + data_time;
    const double rest = row[NS_STEP_C_MOM] + row[NS_STEP_C_CON] + data_time + goal_time;
    row[NS_STEP_TIME] = rest + (w->enriched ? row[NS_STEP_K] : copysign(row[NS_STEP_K], rest));
    add_leak(r, n);
    r->shares.data += data_space, r->shares.goal_in_time += goal_time;
    return NS_OK;
}

/* Moves each basis function's amount to the vertices of its node. */
static void gather_at_vertices(const ns_pair *pair, const double *amount, double *vertex)
{
    const ns_mesh *mesh = pair->mesh;
    for (int i = 0; i < pair->size; i++) {
        const int node = i < pair->velocity_size ? i / mesh->dim : i - pair->velocity_size;
        for (int end = 0; end < 2; end++)
            vertex[node < mesh->vertex_count ? node : mesh->edge[node - mesh->vertex_count][end]] += amount[i] / 2;
    }
}

/* What the bounds need to know of the walls, the corners and the goal. */
static ns_status describe_places(ns_pool *pool, run *r)
{
    ns_mesh_shares *shares = &r->shares;
    bool *jumps = NULL;
    NS_NEW(pool, shares->layer, r->problem.mesh->vertex_count);
    ns_wall_layer_finish(r->layer, shares->layer);
    ns_goal_locate(r->goal, shares->role);
    NS_TRY(ns_corner_strengths(pool, r->task->boundary, &shares->corner, &jumps));
    return ns_goal_find_jumps(r->goal, jumps, shares->role);
}

static ns_status gather_evidence(const run *r, double *evidence)
{
    evidence[NS_EVIDENCE_dofs] = r->problem.pair.size;
    evidence[NS_EVIDENCE_magnitude] = ns_goal_magnitude(r->goal);
    evidence[NS_EVIDENCE_smooth_shift] = ns_data_smooth_shift(r->data);
    for (int facet = 0; facet < r->problem.mesh->facet_count; facet++)
        if (ns_shortfall(r->problem.mesh, facet) > 0)
            evidence[NS_EVIDENCE_shortfall] += fabs(r->shares.cell_data[ns_facet_cell(r->problem.mesh, facet)]);
    evidence[NS_EVIDENCE_sudden_data] = r->timeline.events.count || ns_timeline_has_pulse(&r->timeline);
    if (!r->timeline.complete || !ns_data_is_complete(r->data) || !ns_goal_is_complete(r->goal) ||
        !ns_samples_are_complete(&r->problem.force) || !ns_samples_are_complete(&r->problem.open_pressure))
        ns_evidence_add_caveat(evidence, NS_CAVEAT_ROUGH_DATA);
    return ns_find_standing_caveats(r->task->boundary, evidence);
}

ns_status ns_estimate_compute(ns_pool *pool, const ns_estimate_task *task, ns_estimate *estimate)
{
    NS_SCOPED ns_pool scratch = {0};
    run r = {.task = task};
    *estimate = (ns_estimate){0};
    NS_TRY(prepare(pool, &scratch, &r, estimate));
    NS_TRY(read_level(&r, 0));
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(task->log);
    for (int n = 1; n <= task->series->steps; n++) {
        double row[NS_STEP_COLUMNS] = {0};
        NS_TRY(add_step(&r, n, row));
        for (int i = 0; i < NS_STEP_COLUMNS; i++)
            estimate->step[i][n - 1] = row[i];
        ns_progress_update(&progress, (double)n / task->series->steps);
    }
    gather_at_vertices(&r.problem.pair, r.node_data, r.shares.vertex_data);
    gather_at_vertices(&r.problem.pair, r.node_wall, r.shares.vertex_wall);
    NS_TRY(describe_places(&scratch, &r));
    NS_TRY(gather_evidence(&r, estimate->evidence));
    return ns_estimate_total(pool, task, &r.shares, estimate);
}
