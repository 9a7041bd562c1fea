/* One pass over the steps, from the last to the first, so that it can follow the dual while that is solved. On each, U
 * is linear in time, so Simpson's rule gives the residual's mean exactly but for the data's own variation, and its two
 * ends give its slope. */
#include "ns/adapt/estimate.h"

#include "corners.h"
#include "data_error.h"
#include "estimator.h"
#include "goal_error.h"
#include "initial_error.h"
#include "slip_error.h"
#include "totals.h"
#include "wall_layer.h"

#include "ns/adapt/caveats.h"
#include "ns/base/thread_watch.h"
#include "ns/case/time_rule.h"
#include "ns/fem/assemble.h"
#include "ns/flow/scheme.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/gap.h"

#include <math.h>

typedef struct ns_estimate_run {
    ns_estimate_task task;
    ns_problem problem;
    const ns_estimator *estimator;
    ns_estimation work;
    const ns_constraints *dual; /* of the pair that the dual was solved in */
    ns_data_error *data;
    ns_goal_error *goal;
    ns_wall_layer *layer;
    ns_timeline timeline;
    ns_probes loads;     /* the force, and the pressure on open boundaries */
    ns_matrix laplacian; /* of the pressure */
    bool has_begun, data_complete, has_rounded_wall;
    ns_interval step;
    double *u[2], *steady[2]; /* the state, and the residual without dU/dt, by the parity of the time level */
    double *middle, *rate, *mean, *slope, *reaction, *spare[2];
    double *earlier;   /* [cubic size] work: the dual on the step before */
    double *rise;      /* [conditions] work: of pressures by resistances */
    double *node_wall; /* [size] the walls' errors, by basis function */
    double *node_data; /* [size] errors of quadrature in space, by basis function */
} run;

static void watch_samples(const ns_samples *s, ns_probes *probes)
{
    for (ptrdiff_t i = 0; s->source && i < (ptrdiff_t)s->region->batch_count * NS_LANES; i++)
        ns_probes_offer(probes, s->in_time ? s->in_time : s->source[i].expression, s->x[i * s->region->rule.count]);
}

static ns_status prepare_estimation(ns_pool *scratch, run *r, ns_estimate *estimate)
{
    ns_problem *p = &r->problem;
    ns_estimation *work = &r->work;
    ns_shares *shares = &work->shares;
    *work = (ns_estimation){.primal = p,
                            .whole = ns_whole_mesh(p->mesh),
                            .series = r->task.series,
                            .dual = r->task.dual,
                            .estimate = estimate};
    NS_TRY(ns_pair_create(scratch, p->mesh, 3, &work->cubic));
    NS_TRY(ns_constraints_create(scratch, p->boundary, &work->cubic, &work->cubic_constraints));
    NS_TRY(ns_space_residual_create(scratch, p, &work->cubic, &work->residual));
    NS_NEW(scratch, work->weights.mean, p->pair.size);
    NS_NEW(scratch, work->weights.change, p->pair.size);
    NS_NEW(scratch, work->weights.remainder, work->cubic.size);
    NS_NEW(scratch, shares->cell_data, p->mesh->cell_count);
    NS_NEW(scratch, shares->role, p->mesh->cell_count);
    NS_NEW(scratch, shares->unresolved, p->mesh->cell_count);
    NS_NEW(scratch, shares->step_leak, work->series->steps);
    double **by_vertex[] = {&shares->vertex_data, &shares->vertex_leak, &shares->vertex_wall, &shares->layer};
    for (int i = 0; i < NS_COUNT(by_vertex); i++)
        NS_NEW(scratch, *by_vertex[i], p->mesh->vertex_count);
    return NS_OK;
}

static ns_status prepare(ns_pool *pool, ns_pool *scratch, run *r, ns_estimate *e)
{
    const ns_estimate_task *task = &r->task;
    const bool enriched = task->boundary->c->adapt.dual == NS_DUAL_ENRICHED;
    ns_problem *p = &r->problem;
    ns_shares *shares = &r->work.shares;
    NS_TRY(ns_problem_create(scratch, task->boundary, 2, p));
    NS_TRY(prepare_estimation(scratch, r, e));
    for (int facet = 0; facet < p->mesh->facet_count; facet++)
        r->has_rounded_wall |= p->boundary->slip.rounded[facet];
    r->has_rounded_wall = ns_team_any(ns_team_of(p->mesh), r->has_rounded_wall);
    r->estimator = enriched ? &ns_estimator_enriched : &ns_estimator_extrapolated;
    r->dual = enriched ? &r->work.cubic_constraints : &p->constraints;

    double **vectors[] = {&r->u[0], &r->u[1],  &r->steady[0], &r->steady[1], &r->middle,    &r->rate,
                          &r->mean, &r->slope, &r->spare[0],  &r->spare[1],  &r->node_data, &r->node_wall};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(scratch, *vectors[i], p->pair.size);
    NS_NEW(scratch, r->earlier, r->work.cubic.size);
    NS_NEW(scratch, r->rise, p->c->condition_count);
    NS_NEW(scratch, r->reaction, r->dual->dirichlet.count * p->mesh->dim);
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        NS_NEW(pool, e->step[i], task->series->steps);
    if (p->constraints.pinned.whole_count && !p->c->flow.steady)
        NS_TRY(ns_assemble_matrix(scratch, NS_STIFFNESS, &p->pair.pressure, &p->pair.pressure, NULL, &r->laplacian));

    NS_TRY(ns_timeline_create(scratch, task->boundary, ns_negligible_in_time, &r->timeline));
    r->loads = (ns_probes){.pool = scratch, .timeline = &r->timeline};
    watch_samples(&p->force, &r->loads);
    watch_samples(&p->open_pressure, &r->loads);
    NS_TRY(ns_wall_layer_create(scratch, p, task->series->steps, &r->layer));
    NS_TRY(ns_data_error_create(scratch, p, &r->work.cubic, r->dual, &r->timeline, shares->cell_data,
                                shares->unresolved, &r->data));
    NS_TRY(ns_goal_error_create(scratch, p, &r->timeline, r->node_data, r->node_wall, &r->goal));
    ns_goal_locate(r->goal, shares->role);
    return r->estimator->create(pool, scratch, &r->work);
}

static ns_status read_level(run *r, int n)
{
    NS_TRY(r->task.primal.read(r->task.primal.context, n, r->u[n % 2]));
    return ns_residual(&r->problem, r->task.series->time[n], r->u[n % 2], NULL, r->steady[n % 2]);
}

/* mean += sign times the mean of L over the step, by that rule. */
static ns_status add_loads(run *r, const ns_time_rule *rule, double sign)
{
    for (int i = 0; i < rule->count; i++) {
        const double t = rule->at[i] == 1 ? r->step.t1 : r->step.t0 + rule->at[i] * r->step.k;
        ns_form loads;
        NS_TRY(ns_residual_form(&r->problem, t, NULL, &loads));
        loads.kind = NS_FORM_LOADS;
        ns_operator_apply(&r->problem.op, &loads, r->middle, r->spare[0]);
        ns_vector_add(r->problem.pair.velocity_size, sign * rule->weight[i], r->spare[0], r->mean);
    }
    return NS_OK;
}

/* Where the loads jump or pulse within the step, their share of the mean is taken again with many points. */
static ns_status mend_loads(run *r)
{
    const ns_time_rule simpson = ns_simpson();
    ns_time_rule needed;
    NS_TRY(ns_time_rule_choose(&r->loads, r->step.t0, r->step.t1, &needed));
    if (ns_time_rule_is_simpson(&needed))
        return NS_OK;
    NS_TRY(add_loads(r, &simpson, -1));
    return add_loads(r, &needed, 1);
}

static ns_status find_residuals(run *r, int n)
{
    const ns_pair *pair = &r->problem.pair;
    NS_TRY(read_level(r, n - 1));
    const double *time = r->task.series->time;
    r->step = (ns_interval){time[n - 1], time[n], time[n] - time[n - 1],  r->u[(n - 1) % 2], r->u[n % 2],
                            r->middle,   r->rate, r->steady[(n - 1) % 2], r->steady[n % 2],  r->mean,
                            r->slope};
    ns_vector_combine(pair->size, 0.5, r->step.u0, 0.5, r->step.u1, r->middle);
    ns_vector_combine(pair->velocity_size, 1 / r->step.k, r->step.u1, -1 / r->step.k, r->step.u0, r->rate);
    /* Simpson's middle point has the weight 2/3, so it carries all of dU/dt times 3/2. */
    ns_vector_combine(pair->velocity_size, 1.5, r->rate, 0, r->rate, r->spare[0]);
    NS_TRY(ns_residual(&r->problem, (r->step.t0 + r->step.t1) / 2, r->middle, r->spare[0], r->mean));
    ns_vector_combine(pair->size, 1, r->step.steady1, -1, r->step.steady0, r->slope);
    ns_vector_combine(pair->size, 2.0 / 3, r->mean, 1.0 / 6, r->slope, r->mean);
    ns_vector_add(pair->size, 1.0 / 3, r->step.steady0, r->mean);
    return mend_loads(r);
}

/* The error of the body force's quadrature in space. */
static ns_status add_force_error(run *r, double *space)
{
    const int n = r->problem.pair.velocity_size;
    ns_form coarse = {.kind = NS_FORM_LOADS}, fine = coarse;
    NS_TRY(ns_samples_at(&r->problem.force, (r->step.t0 + r->step.t1) / 2, &coarse.force));
    NS_TRY(ns_samples_at(&r->work.residual.force, (r->step.t0 + r->step.t1) / 2, &fine.force));
    ns_operator_apply(&r->work.residual.op, &fine, r->middle, r->spare[0]);
    ns_operator_apply(&r->problem.op, &coarse, r->middle, r->spare[1]);
    ns_vector_add(n, -1, r->spare[1], r->spare[0]);
    *space += ns_add_shares(&r->problem.pair.velocities, r->step.k, r->spare[0], r->work.weights.mean, r->node_data);
    return NS_OK;
}

/* A scheme that pins the pressure on open boundaries also loads them with that interpolant. What it misses of the data
 * is in the momentum residual, but only the mesh can reduce it. */
static ns_status find_pressure_error(run *r, double *error)
{
    ns_problem *p = &r->problem;
    bool varies = false;
    for (const ns_condition *b = p->c->condition; b < p->c->condition + p->c->condition_count; b++)
        varies |= b->kind == NS_CONDITION_OPEN && b->pressure->varies_in_space;
    *error = 0;
    if (!varies || p->c->flow.steady || !ns_scheme_of(p->c)->pins_open_pressure)
        return NS_OK;
    /* An outlet's rise is what its pinned nodes have beyond their data. */
    const ns_node_set *pinned = &p->constraints.pinned;
    NS_TRY(ns_constraints_pin(&p->constraints, r->step.t1, r->spare[1]));
    for (int outlet = 0; outlet < p->op.outlets.count; outlet++) {
        double rise = -INFINITY;
        for (int i = 0; i < pinned->count; i++)
            if (pinned->condition[i] == p->op.outlets.condition[outlet])
                rise = r->step.u1[p->pair.velocity_size + pinned->node[i]] - r->spare[1][pinned->node[i]];
        rise = ns_team_max(ns_team_of(p->mesh), rise);
        r->rise[outlet] = isfinite(rise) ? rise : 0;
    }
    ns_form miss = {.kind = NS_FORM_PRESSURE_MISS, .rise = r->rise};
    NS_TRY(ns_samples_at(&p->open_pressure, r->step.t1, &miss.open_pressure));
    ns_operator_apply(&p->op, &miss, r->step.u1, r->spare[0]);
    *error = ns_add_shares(&p->pair.velocities, r->step.k, r->spare[0], r->work.weights.mean, r->node_data);
    return NS_OK;
}

/* Where the pressure step pins the pressure, it does not impose continuity, and fluid leaks. That step's own flux,
 * k K (P^n - P^{n-1}), shrinks with k. The rest stays however short the step, and only the mesh can reduce it.
 *
 * At an outlet the leak is also missing from the outflow that the resistance acts on. */
static void add_leak(run *r, int n)
{
    const ns_constraints *k = &r->problem.constraints;
    const ns_matrix *stiffness = &r->laplacian;
    const ns_outlets *outlets = &r->problem.op.outlets;
    const int first = k->pair->velocity_size;
    enum { ALL, LASTING };
    double leak[2] = {0};
    ns_vector_zero(r->problem.c->condition_count, r->rise);
    for (int i = 0; i < outlets->count; i++)
        r->rise[outlets->condition[i]] = outlets->resistance[i] * ns_outflow(outlets, i, r->work.weights.mean);
    for (int i = 0; i < k->pinned.count; i++) {
        const int node = k->pinned.node[i];
        if (!ns_owns(k->pinned.sharing, i) ||
            (!ns_scheme_of(r->problem.c)->pins_open_pressure && !ns_pinned_on_wall(k, i)))
            continue;
        double flux = 0;
        for (int64_t e = stiffness->start[node]; e < stiffness->start[node + 1]; e++)
            flux += r->step.k * stiffness->value[e] *
                    (r->step.u1[first + stiffness->column[e]] - r->step.u0[first + stiffness->column[e]]);
        const double weight = r->step.k * (r->work.weights.mean[first + node] + r->rise[k->pinned.condition[i]]);
        r->work.shares.vertex_leak[node] += weight * r->mean[first + node];
        leak[ALL] += weight * r->mean[first + node];
        leak[LASTING] += weight * (r->mean[first + node] + flux);
    }
    ns_team_sums(ns_team_of(r->problem.mesh), NS_COUNT(leak), leak);
    r->work.shares.step_leak[n - 1] = leak[ALL];
    r->work.shares.lasting_leak += leak[LASTING];
}

/* The step's share of eta_d, as the parts that the mesh and the step cause. */
static ns_status add_data_errors(run *r, int n, double *space, double *time)
{
    const double *z = r->work.weights.z;
    if (ns_dual_has_impulse(r->problem.c, &r->step)) {
        NS_TRY(r->task.dual.read(r->task.dual.context, n - 2, r->earlier));
        NS_TRY(r->task.reaction.read(r->task.reaction.context, n - 2, r->reaction));
        ns_data_error_look_back(r->data, r->earlier, r->reaction);
    }
    NS_TRY(r->task.reaction.read(r->task.reaction.context, n - 1, r->reaction));
    NS_TRY(ns_data_error_add(r->data, &r->step, z, r->reaction, space, time));
    NS_TRY(ns_slip_error_add(&r->problem, r->dual->pair, r->goal, &r->step, z, r->work.shares.cell_data, space));
    double initial = 0;
    bool complete = true;
    if (n == 1 && !r->problem.c->flow.steady)
        NS_TRY(ns_initial_error(&r->problem, r->dual->pair, z, r->step.u0, &r->work.shares, &initial, &complete));
    r->data_complete &= complete;
    *space += initial;
    return r->work.residual.force.source ? add_force_error(r, space) : NS_OK;
}

/* On a curved wall with slip, the interpolant of the dual has a part across the wall. That is no test function of the
 * scheme, so its residual is an error of the mesh. This takes it out of z, and returns its share. */
static double separate_normal_part(run *r, double *z)
{
    const int n = r->problem.pair.velocity_size;
    if (!r->has_rounded_wall)
        return 0;
    ns_vector_copy(n, z, r->spare[0]);
    ns_constraints_slip(&r->problem.constraints, z);
    ns_vector_add(n, -1, z, r->spare[0]);
    return ns_add_shares(&r->problem.pair.velocities, r->step.k, r->spare[0], r->mean, r->node_data);
}

static ns_status add_step(run *r, int n, double row[NS_STEP_COLUMNS])
{
    const ns_pair *pair = &r->problem.pair;
    double *z = r->work.weights.mean, data_space = 0, data_time = 0, goal_time = 0, interpolation = 0;
    NS_TRY(find_residuals(r, n));
    NS_TRY(r->estimator->add_step(&r->work, n, &r->step, row));
    NS_TRY(add_data_errors(r, n, &data_space, &data_time));
    NS_TRY(ns_goal_error_add(r->goal, &r->step, z, &data_space, &goal_time));
    if (r->problem.c->term->peak) /* see add_computed_mean in goal_error.c */
        goal_time -= r->step.k * r->problem.c->term->peak->signal[n - 1];
    data_space += separate_normal_part(r, z);
    NS_TRY(find_pressure_error(r, &interpolation));
    data_space += interpolation;
    row[NS_STEP_D] = data_space + data_time;

    /* eta_c = r(pi_hk z) of the paper's (19) and (32), which would be zero for a Galerkin method. The error of
     * interpolating p_D has gone to eta_d instead. The estimator has set eta_h and eta_k above. */
    row[NS_STEP_C_MOM] = r->step.k * ns_spread_dot(&pair->velocities, r->mean, z) - interpolation;
    row[NS_STEP_C_CON] =
        r->step.k * ns_spread_dot(&pair->pressures, r->mean + pair->velocity_size, z + pair->velocity_size);

    /* An eta_k without its sign is taken not to cancel the rest. */
    const double rest = row[NS_STEP_C_MOM] + row[NS_STEP_C_CON] + data_time + goal_time;
    row[NS_STEP_TIME] = rest + (r->estimator->is_signed ? row[NS_STEP_K] : copysign(row[NS_STEP_K], rest));
    if (!r->problem.c->flow.steady)
        add_leak(r, n);
    ns_wall_layer_add(r->layer, n, &r->step);
    r->work.shares.data += data_space;
    r->work.shares.goal_in_time += goal_time;
    return NS_OK;
}

/* A flow that is computed again differs from the first by what the linear solves leave. The residuals are those of the
 * second, and the goal is that of the first, so the difference of the two goals is an error too. An extreme has it
 * already. */
static ns_status add_replay_error(run *r, int n, double row[NS_STEP_COLUMNS])
{
    double goal = 0;
    if (!r->task.series->kept || r->problem.c->term->peak)
        return NS_OK;
    NS_TRY(ns_goal_recount(r->goal, &r->step, &goal));
    row[NS_STEP_C_MOM] += n == 1 ? goal - r->task.series->result[0] : 0;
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
    ns_shares *shares = &r->work.shares;
    const ns_boundary whole = ns_whole_boundary(r->task.boundary);
    bool *jumps = NULL;
    ns_wall_layer_finish(r->layer, shares->layer);
    NS_TRY(ns_corner_strengths(pool, &whole, &shares->corner, &jumps));
    NS_RESTRICT(pool, ns_vertices_of(r->problem.mesh), 1, jumps);
    return ns_goal_find_jumps(r->goal, jumps, shares->role);
}

/* The bounds and the indicators are found on the whole mesh, which costs little. */
static ns_status collect_shares(ns_pool *pool, ns_pool *scratch, run *r)
{
    const ns_sharing *cells = ns_cells_of(r->problem.mesh), *vertices = ns_vertices_of(r->problem.mesh);
    ns_shares *shares = &r->work.shares;
    NS_COLLECT(scratch, cells, 1, shares->cell_data);
    NS_COLLECT(scratch, cells, 1, shares->role);
    NS_COLLECT(scratch, cells, 1, shares->unresolved);
    NS_COLLECT(scratch, vertices, 1, shares->vertex_data);
    NS_COLLECT(scratch, vertices, 1, shares->vertex_leak);
    NS_COLLECT(scratch, vertices, 1, shares->vertex_wall);
    NS_COLLECT(scratch, vertices, 1, shares->layer);
    return r->estimator->collect(pool, scratch, &r->work);
}

/* Whether some step of an extreme's window is longer than a whole feature of the data. */
static bool may_hide_peak(const run *r)
{
    const double too_long = 4; /* times what adaptive steps would be, of which such a feature gets three or four */
    const ns_term *term = r->problem.c->quantity->term;
    const ns_series *s = r->task.series;
    for (int n = 1; ns_term_is_extreme(term) && !r->problem.c->time.adaptive && n <= s->steps; n++)
        if (s->time[n] > term->from && s->time[n - 1] < term->to &&
            ns_series_step(s, n) > too_long * ns_timeline_step(&r->timeline, s->time[n - 1], ns_series_step(s, n)))
            return true;
    return false;
}

static ns_status gather_evidence(const run *r, double *evidence)
{
    const ns_boundary whole = ns_whole_boundary(r->task.boundary);
    evidence[NS_EVIDENCE_dofs] = ns_spread_whole_size(&r->problem.pair.all);
    evidence[NS_EVIDENCE_magnitude] = ns_goal_magnitude(r->goal);
    evidence[NS_EVIDENCE_smooth_shift] = ns_data_smooth_shift(r->data);
    for (int facet = 0; facet < whole.mesh->facet_count; facet++)
        if (ns_shortfall(whole.mesh, facet) > 0)
            evidence[NS_EVIDENCE_shortfall] += fabs(r->work.shares.cell_data[ns_facet_cell(whole.mesh, facet)]);
    evidence[NS_EVIDENCE_sudden_data] = r->timeline.events.count || ns_timeline_has_pulse(&r->timeline);
    if (!r->timeline.complete || !r->data_complete)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_ROUGH_DATA);
    if (may_hide_peak(r))
        ns_evidence_add_caveat(evidence, NS_CAVEAT_BRIEF_DATA);
    return ns_find_standing_caveats(&whole, evidence);
}

ns_status ns_estimate_create(ns_pool *pool, ns_pool *scratch, const ns_estimate_task *task, ns_estimate *estimate,
                             run **made)
{
    NS_NEW(scratch, *made, 1);
    **made = (run){.task = *task, .data_complete = true};
    *estimate = (ns_estimate){0};
    return prepare(pool, scratch, *made, estimate);
}

ns_status ns_estimate_add_step(run *r, int n)
{
    double row[NS_STEP_COLUMNS] = {0};
    if (!r->has_begun) {
        NS_TRY(read_level(r, n));
        NS_TRY(r->estimator->begin(&r->work, n));
        NS_TRY(ns_data_error_begin(r->data, r->task.series->time[n], r->u[n % 2]));
    }
    r->has_begun = true;
    NS_TRY(add_step(r, n, row));
    NS_TRY(add_replay_error(r, n, row));
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        r->work.estimate->step[i][n - 1] = row[i];
    r->data_complete &= ns_data_is_complete(r->data) && ns_goal_is_complete(r->goal) &&
                        ns_samples_are_complete(&r->problem.force) &&
                        ns_samples_are_complete(&r->problem.open_pressure);
    if (ns_case_stops_at(r->problem.c, r->step.t1)) /* a weight may have moved since the start */
        ns_goal_locate(r->goal, r->work.shares.role);
    return NS_OK;
}

void ns_estimate_recall(run *r, ns_memento *m)
{
    const ns_mesh *mesh = r->problem.mesh;
    ns_shares *shares = &r->work.shares;
    r->has_begun = false; /* so that a run that goes on does the same as one that is restored */
    NS_RECALL_ONE(m, r->data_complete);
    ns_spread_recall(&r->problem.pair.all, r->node_wall, m);
    ns_spread_recall(&r->problem.pair.all, r->node_data, m);
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        NS_RECALL(m, r->work.estimate->step[i], r->task.series->steps);
    NS_RECALL_ONE(m, shares->data);
    NS_RECALL_ONE(m, shares->lasting_leak);
    NS_RECALL_ONE(m, shares->goal_in_time);
    NS_RECALL(m, shares->step_leak, r->task.series->steps);
    NS_RECALL_SHARED(m, shares->vertex_leak, mesh->vertex_count, 1, ns_vertices_of(mesh));
    NS_RECALL_SHARED(m, shares->vertex_data, mesh->vertex_count, 1, ns_vertices_of(mesh));
    NS_RECALL_SHARED(m, shares->cell_data, mesh->cell_count, 1, ns_cells_of(mesh));
    NS_RECALL_SHARED(m, shares->role, mesh->cell_count, 1, ns_cells_of(mesh));
    NS_RECALL_SHARED(m, shares->unresolved, mesh->cell_count, 1, ns_cells_of(mesh));
    r->estimator->recall(&r->work, m);
    ns_data_error_recall(r->data, m);
    ns_goal_error_recall(r->goal, m);
    ns_wall_layer_recall(r->layer, m);
}

ns_status ns_estimate_finish(ns_pool *pool, run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    gather_at_vertices(&r->problem.pair, r->node_data, r->work.shares.vertex_data);
    gather_at_vertices(&r->problem.pair, r->node_wall, r->work.shares.vertex_wall);
    NS_TRY(describe_places(&scratch, r));
    NS_TRY(collect_shares(pool, &scratch, r));
    NS_TRY(gather_evidence(r, r->work.estimate->evidence));
    return ns_estimate_total(pool, r->estimator, &r->work);
}

static ns_status sum_over_steps(ns_pool *pool, const ns_estimate_task *task, ns_estimate *estimate)
{
    NS_SCOPED ns_pool scratch = {0};
    const int steps = task->series->steps;
    run *r = NULL;
    NS_TRY(ns_estimate_create(pool, &scratch, task, estimate, &r));
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(task->log);
    ns_thread_watch threads = ns_threads_watch();
    for (int n = steps; n > 0; n--) {
        NS_TRY(ns_estimate_add_step(r, n));
        ns_threads_review(&threads);
        ns_progress_update(&progress, (double)(steps - n + 1) / steps);
    }
    return ns_estimate_finish(pool, r);
}

/* `context` is a history of one row. */
static ns_status read_only_row(void *context, int level, double *row)
{
    const ns_history *history = context;
    (void)level;
    return history->read(history->context, 0, row);
}

ns_status ns_estimate_compute(ns_pool *pool, const ns_estimate_task *task, ns_estimate *estimate)
{
    const ns_case *c = task->boundary->c;
    if (!c->flow.steady)
        return sum_over_steps(pool, task, estimate);
    /* A steady flow is one step with the same state at both ends. Its eta_k is zero, and its eta_c is what Newton's
     * method has left. */
    const ns_series one_step = {.steps = 1, .time = (double[]){0, c->flow.end_time}, .result = task->series->result};
    ns_history primal = task->primal, dual = task->dual;
    ns_estimate_task as_step = *task;
    as_step.series = &one_step;
    as_step.primal = (ns_history){.read = read_only_row, .context = &primal};
    as_step.dual = (ns_history){.read = read_only_row, .context = &dual};
    NS_TRY(sum_over_steps(pool, &as_step, estimate));
    estimate->total[NS_E_space] = estimate->total[NS_E]; /* the next level mends all of it */
    estimate->total[NS_E_time] = 0;
    return NS_OK;
}
