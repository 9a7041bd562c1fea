/* One pass over the steps. On each, U is linear in time, so Simpson's rule gives the residual's mean exactly but for
 * the data's own variation, and its two ends give its slope. */
#include "totals.h"

#include "ns/data_error.h"
#include "ns/dual_weights.h"
#include "ns/observer.h"
#include "ns/space_error.h"
#include "ns/vector.h"
#include "ns/wall_error.h"

#include <math.h>

typedef struct run {
    const ns_estimate_task *task;
    ns_problem problem;
    ns_dual_weights weights;
    ns_space_error space;
    ns_data_error *data;
    ns_functional *term, *finer; /* the goal's terms, and the same by a finer rule */
    double **inertia;
    ns_wall_error **wall; /* [goals] */
    ns_matrix laplacian;  /* of the pressure */
    ns_mesh_shares shares;
    double *u[2], *steady[2]; /* the state, and the residual without dU/dt, by the parity of the time level */
    double *middle, *rate, *mean, *slope, *reaction, *work;
    double *node_wall; /* [size] the walls' errors, by basis function */
    double *node_data; /* [size] errors of quadrature in space, by basis function */
    double t0, t1, k;
    const double *u0, *u1, *steady0, *steady1;
} run;

static ns_status prepare(ns_pool *pool, ns_pool *scratch, run *r, ns_estimate *e)
{
    const ns_estimate_task *task = r->task;
    ns_problem *p = &r->problem;
    NS_TRY(ns_problem_create(scratch, task->boundary, 2, p));
    NS_TRY(ns_dual_weights_create(scratch, p, task->series, task->dual, &r->weights));
    NS_TRY(ns_space_error_create(pool, p, &r->weights.cubic, r->weights.enriched, &r->space));
    NS_NEW(scratch, r->shares.cell_data, p->mesh->cell_count);
    NS_NEW(scratch, r->shares.vertex_leak, p->mesh->vertex_count);
    NS_NEW(scratch, r->shares.step_leak, task->series->steps);
    NS_NEW(scratch, r->shares.vertex_data, p->mesh->vertex_count);
    const ns_constraints *dual = r->weights.enriched ? &r->weights.constraints : &p->constraints;
    NS_TRY(ns_data_error_create(scratch, p, dual, r->shares.cell_data, &r->data));
    NS_TRY(ns_functionals_create(scratch, p->boundary, &p->pair, p->c->goal_count, 0, &r->term));
    NS_TRY(ns_functionals_create(scratch, p->boundary, &p->pair, p->c->goal_count, 3, &r->finer));
    if (p->constraints.pinned.count)
        NS_TRY(ns_assemble_matrix(scratch, NS_STIFFNESS, &p->pair.pressure, &p->pair.pressure, NULL, &r->laplacian));
    NS_NEW(scratch, r->inertia, p->c->goal_count);
    for (int i = 0; i < p->c->goal_count; i++)
        NS_TRY(ns_lift_inertia(scratch, p, &r->term[i], &r->inertia[i]));
    NS_NEW(scratch, r->wall, p->c->goal_count);
    NS_NEW(scratch, r->shares.vertex_wall, p->mesh->vertex_count);
    for (int i = 0; !r->weights.enriched && i < p->c->goal_count; i++)
        NS_TRY(ns_wall_error_create(scratch, p, &r->term[i], &r->wall[i]));
    double **vectors[] = {&r->u[0], &r->u[1],  &r->steady[0], &r->steady[1], &r->middle,   &r->rate,
                          &r->mean, &r->slope, &r->work,      &r->node_data, &r->node_wall};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(scratch, *vectors[i], p->pair.size);
    NS_NEW(scratch, r->reaction, dual->held.count * p->mesh->dim);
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

static ns_status find_residuals(run *r, int n)
{
    const ns_pair *pair = &r->problem.pair;
    NS_TRY(read_level(r, n));
    r->t0 = r->task->series->time[n - 1], r->t1 = r->task->series->time[n], r->k = r->t1 - r->t0;
    r->u0 = r->u[(n - 1) % 2], r->u1 = r->u[n % 2], r->steady0 = r->steady[(n - 1) % 2], r->steady1 = r->steady[n % 2];
    ns_vector_combine(pair->size, 0.5, r->u0, 0.5, r->u1, r->middle);
    ns_vector_combine(pair->velocity_size, 1 / r->k, r->u1, -1 / r->k, r->u0, r->rate);
    /* Simpson's middle point has the weight 2/3, so it carries all of dU/dt times 3/2. */
    ns_vector_combine(pair->velocity_size, 1.5, r->rate, 0, r->rate, r->work);
    NS_TRY(ns_residual(&r->problem, (r->t0 + r->t1) / 2, r->middle, r->work, r->mean));
    ns_vector_combine(pair->size, 1, r->steady1, -1, r->steady0, r->slope);
    ns_vector_combine(pair->size, 2.0 / 3, r->mean, 1.0 / 6, r->slope, r->mean);
    ns_vector_add(pair->size, 1.0 / 3, r->steady0, r->mean);
    return NS_OK;
}

/* node_data += factor (fine - coarse) x, entry by entry; returns the sum of that. */
static double add_quadrature_error(run *r, int size, double factor, const double *fine, const double *coarse,
                                   const double *x)
{
    ns_vector_combine(size, factor, fine, -factor, coarse, r->work);
    const double sum = ns_vector_dot(size, r->work, x);
    ns_vector_multiply(size, r->work, x, r->work);
    ns_vector_add(size, 1, r->work, r->node_data);
    return sum;
}

/* The primal took the goal by the trapezoidal rule in time and by a fixed rule in space. These are the errors of both.
 * A lift is part of the computed goal, so it leaves the weight. */
static ns_status add_goal_errors(run *r, int i, double *space, double *time)
{
    const ns_pair *pair = &r->problem.pair;
    ns_functional *term = &r->term[i];
    const double weight = r->k * ns_term_weight(term->term, r->t0, r->t1);
    const bool final = term->term->when == NS_WHEN_FINAL && r->t1 == r->problem.c->flow.end_time;
    if (r->wall[i] && weight != 0)
        NS_TRY(ns_wall_error_add(r->wall[i], (r->t0 + r->t1) / 2, weight, r->middle, r->mean, r->node_wall));
    if (term->lift && weight != 0) {
        const int n = pair->velocity_size;
        const double ends = (ns_vector_dot(n, term->lift, r->steady0) + ns_vector_dot(n, term->lift, r->steady1)) / 2;
        *time += weight * (ns_vector_dot(n, term->lift, r->mean) - ends + ns_vector_dot(n, r->inertia[i], r->rate));
        ns_vector_add(n, -weight / r->k, term->lift, r->weights.mean);
    }
    for (int point = 0; !term->steady && weight != 0 && point < 3; point++) {
        NS_TRY(ns_functional_update(term, point == 2 ? r->t1 : r->t0 + point * r->k / 2));
        *time += weight * (point == 1 ? 2.0 : -1.0) / 3 *
                 ns_vector_dot(pair->size, term->vector,
                               point == 1 ? r->middle
                               : point    ? r->u1
                                          : r->u0);
    }
    if ((weight != 0 || final) && term->rule.count != r->finer[i].rule.count) {
        NS_TRY(ns_functional_update(term, r->t1));
        NS_TRY(ns_functional_update(&r->finer[i], r->t1));
        *space += add_quadrature_error(r, pair->size, final ? 1 : weight, r->finer[i].vector, term->vector,
                                       final ? r->u1 : r->middle);
    }
    return NS_OK;
}

/* The same for the body force's quadrature in space. It uses up the residual's slope. */
static ns_status add_force_error(run *r, double *space)
{
    ns_form coarse = {.negate = true}, fine = coarse;
    NS_TRY(ns_samples_at(&r->problem.force, (r->t0 + r->t1) / 2, &coarse.force));
    NS_TRY(ns_samples_at(&r->space.force, (r->t0 + r->t1) / 2, &fine.force));
    ns_operator_apply(&r->problem.op, &coarse, r->middle, r->work);
    ns_operator_apply(&r->space.op, &fine, r->middle, r->slope);
    const int n = r->problem.pair.velocity_size;
    *space += add_quadrature_error(r, n, r->k, r->slope, r->work, r->weights.mean);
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
            flux += r->k * stiffness->value[e] *
                    (r->u1[first + stiffness->column[e]] - r->u0[first + stiffness->column[e]]);
        const double weight = r->k * r->weights.mean[first + node];
        r->shares.vertex_leak[node] += weight * r->mean[first + node];
        r->shares.step_leak[n - 1] += weight * r->mean[first + node];
        r->shares.lasting_leak += weight * (r->mean[first + node] + flux);
    }
}

static ns_status add_data_errors(run *r, int n, double *space, double *time)
{
    const ns_dual_weights *w = &r->weights;
    NS_TRY(r->task->reaction.read(r->task->reaction.context, n - 1, r->reaction));
    const ns_data_step step = {r->t0, r->t1, r->u0, r->u1, w->z, r->reaction, ns_case_stops_at(r->problem.c, r->t1)};
    NS_TRY(ns_data_error_add(r->data, &step, space, time));
    double initial = 0;
    if (n == 1)
        NS_TRY(ns_data_error_initial(r->data, w->z, r->u0, &initial));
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
    NS_TRY(ns_space_error_add(&r->space, (r->t0 + r->t1) / 2, r->k, r->middle, r->rate, w->surplus, &row[NS_STEP_H]));
    NS_TRY(add_data_errors(r, n, &data_space, &data_time));
    const double slope = ns_vector_dot(pair->size, r->slope, w->change);
    row[NS_STEP_K] =
        w->enriched ? r->k * slope / 12 : r->k * fabs(ns_vector_dot(pair->size, r->mean, w->change) + slope / 2) / 2;
    if (r->space.force.expression)
        NS_TRY(add_force_error(r, &data_space));
    for (int i = 0; i < r->problem.c->goal_count; i++)
        NS_TRY(add_goal_errors(r, i, &data_space, &goal_time));
    row[NS_STEP_C_MOM] = r->k * ns_vector_dot(velocities, r->mean, w->mean);
    row[NS_STEP_C_CON] = r->k * ns_vector_dot(pair->pressure.count, r->mean + velocities, w->mean + velocities);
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
    return ns_estimate_total(pool, task, &r.shares, estimate);
}
