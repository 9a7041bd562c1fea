/* Leads the duals backward through the primal's history. dual_strand.c has their equation. */
#include "ns/flow/dual.h"

#include "dual_strand.h"

#include "ns/base/thread_watch.h"
#include "ns/fem/assemble.h"

#include <math.h>

typedef ns_dual_run run;

ns_status ns_reaction_spread(ns_pool *pool, const ns_boundary *boundary, ns_spread *spread)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_space space;
    ns_node_set dirichlet;
    NS_TRY(ns_space_create(&scratch, boundary->mesh, ns_dual_degree(boundary->c), &space));
    NS_TRY(ns_dirichlet_nodes(space.sharing ? pool : &scratch, boundary, &space, &dirichlet)); /* for its sharing */
    *spread = ns_node_set_spread(&dirichlet, boundary->mesh->dim);
    return NS_OK;
}

/* The operator on the cells that touch Gamma_D, which is all that the reactions need. */
static ns_status create_near_walls(ns_pool *pool, run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = &r->problem;
    int *cells, count = 0;
    NS_NEW(&scratch, cells, p->mesh->cell_count);
    for (int cell = 0; cell < p->mesh->cell_count; cell++) {
        bool touches = false;
        for (int i = 0; i <= p->mesh->dim; i++)
            touches |= p->constraints.dirichlet.has[ns_space_nodes(&p->pair.velocity, cell)[i]];
        if (touches)
            cells[count++] = cell;
    }
    return ns_operator_create(pool, &p->pair, &p->quadratic, count, cells, p->boundary,
                              ns_cell_rule_degree(p->mesh, p->pair.velocity.element.degree), &r->near_walls);
}

/* Fixed steps are the user's choice, and a sensitivity needs a better dual than an estimate does. */
static int longest_stride(const ns_case *c)
{
    const bool has_sensitivities = c->sensitivity.constants.count || c->sensitivity.walls;
    return c->time.adaptive && !c->flow.steady && !has_sensitivities ? c->adapt.dual_stride : 1;
}

static ns_status prepare_strides(ns_pool *pool, run *r)
{
    const ns_series *series = r->task->series;
    ns_stride_limits *limits = &r->limits;
    NS_TRY(ns_recent_rows_create(pool, limits->most + 2, ns_state_spread(r->problem.mesh, 2), r->task->primal,
                                 &r->primal));
    limits->series = series;
    limits->flow = &r->primal;
    limits->velocities = ns_space_spread(&r->problem.quadratic, r->problem.mesh->dim);
    limits->work = r->r;
    NS_NEW(pool, limits->goal_changes, series->steps + 1);
    for (int n = 1; n <= series->steps; n++)
        for (int i = 0; i < r->task->count; i++)
            limits->goal_changes[n] |= ns_strand_goal_changes(&r->strand[i], series, n);
    for (int n = 1; n <= series->steps; n++)
        limits->mean_residual += ns_series_step(series, n) * series->residual[n] / series->time[series->steps];
    r->stride.first = series->steps;
    return NS_OK;
}

static ns_status prepare(ns_pool *pool, run *r)
{
    const ns_boundary *boundary = r->task->boundary;
    ns_problem *p = &r->problem;
    NS_TRY(ns_problem_create(pool, boundary, ns_dual_degree(boundary->c), p));
    NS_TRY(ns_problem_rank(pool, p));
    NS_TRY(create_near_walls(pool, r));
    NS_TRY(ns_timeline_create(pool, boundary, ns_negligible_in_time, &r->timeline));
    r->reactions = ns_node_set_spread(&p->constraints.dirichlet, p->mesh->dim);
    r->limits.most = longest_stride(p->c);
    NS_NEW(pool, r->strand, r->task->count);
    for (int i = 0; i < r->task->count; i++)
        NS_TRY(ns_strand_create(pool, r, &r->task->dual[i], &r->strand[i]));
    if (boundary->closed) {
        NS_TRY(ns_constraints_gauge(pool, &p->constraints, &r->gauge));
        NS_TRY(ns_assemble_mean(pool, &p->pair.pressure, &r->mean));
    }
    double **vectors[] = {&r->goal, &r->rate, &r->r, &r->wind};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(pool, *vectors[i], p->pair.size);
    return prepare_strides(pool, r);
}

static ns_status solve_next_stride(run *r)
{
    double allowed = INFINITY;
    ns_stride_back(&r->limits, &r->stride);
    if (r->system[true].solver || r->stride.last - r->stride.first > 1)
        ns_stride_wind(&r->limits, &r->stride, r->wind);
    for (int i = 0; i < r->task->count; i++)
        NS_TRY(ns_strand_stride_back(r, &r->strand[i], &allowed));
    r->stride.wanted = allowed;
    return NS_OK;
}

ns_status ns_dual_create(ns_pool *pool, const ns_dual_task *task, run **made)
{
    const ns_case *c = task->boundary->c;
    if (!c->goal_count)
        return ns_fail("%s has no [goal] section, so there is no error to estimate; add one", c->source.name);
    NS_NEW(pool, *made, 1);
    (*made)->task = task;
    return prepare(pool, *made);
}

const ns_problem *ns_dual_problem(const run *r)
{
    return &r->problem;
}

ns_history ns_dual_primal(run *r)
{
    return ns_recent_rows_stream(&r->primal);
}

int ns_dual_next_read(const run *r, int n)
{
    return NS_MAX(n - r->limits.most, 0);
}

ns_status ns_dual_step_back(run *r, int n, ns_dual_step *step)
{
    const ns_dual_task *task = r->task;
    const ns_case *c = r->problem.c;
    for (int level = NS_MIN(n, task->series->steps); level >= ns_dual_next_read(r, n); level--)
        NS_TRY(ns_recent_rows_fetch(&r->primal, level));
    for (int i = 0; n >= task->series->steps && i < task->count; i++)
        NS_TRY((c->flow.steady ? ns_strand_solve_steady : ns_strand_start)(r, &r->strand[i]));
    const double *u0 = ns_recent_row(&r->primal, n - 1);
    *step = (ns_dual_step){&r->problem, 0, c->flow.end_time, u0, u0};
    if (c->flow.steady)
        return NS_OK;
    *step =
        (ns_dual_step){&r->problem, task->series->time[n - 1], task->series->time[n], u0, ns_recent_row(&r->primal, n)};
    if (n == r->stride.first)
        NS_TRY(solve_next_stride(r));
    for (int i = 0; i < task->count; i++)
        NS_TRY(ns_strand_write(r, &r->strand[i], n - 1));
    return NS_OK;
}

ns_solver_counts ns_dual_counts(const run *r)
{
    ns_solver_counts counts = r->earlier;
    for (const ns_system *system = r->system; system < r->system + NS_COUNT(r->system); system++)
        if (system->solver)
            counts = ns_solver_counts_add(counts, 1, ns_solver_count(system->solver));
    return counts;
}

void ns_dual_recall(run *r, ns_memento *m)
{
    const ns_solver_counts known = ns_dual_counts(r);
    ns_solver_counts counts = known;
    NS_RECALL_ONE(m, counts);
    r->earlier = ns_solver_counts_add(r->earlier, 1, ns_solver_counts_add(counts, -1, known));
    ns_recent_rows_recall(&r->primal, m);
    NS_RECALL_ONE(m, r->stride);
    for (int i = 0; i < NS_COUNT(r->system); i++)
        if (r->system[i].solver)
            ns_solver_forget(r->system[i].solver);
    for (int i = 0; i < r->task->count; i++)
        ns_strand_recall(r, &r->strand[i], m);
}

ns_status ns_dual_solve(const ns_dual_task *task, ns_solver_counts *counts)
{
    NS_SCOPED ns_pool scratch = {0};
    const int steps = ns_series_intervals(task->series);
    run *r = NULL;
    NS_TRY(ns_dual_create(&scratch, task, &r));
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(task->log);
    ns_thread_watch threads = ns_threads_watch();
    for (int n = steps; n > 0; n--) {
        NS_TRY(ns_dual_step_back(r, n, &(ns_dual_step){0}));
        ns_threads_review(&threads);
        ns_progress_update(&progress, (double)(steps - n + 1) / steps);
    }
    *counts = ns_dual_counts(r);
    return NS_OK;
}
