#include "ns/flow/primal.h"

#include "ns/base/thread_watch.h"
#include "ns/flow/observer.h"
#include "ns/flow/stepper.h"
#include "ns/linalg/vector.h"

typedef struct run {
    const ns_primal_task *task;
    ns_problem problem;
    ns_splitting splitting;
    ns_stepper stepper;
    ns_observer observer;
    ns_step step;
    double *state[3]; /* at time levels n, modulo 3 */
    ns_series *series;
    int width; /* of a state, with the outlets' rises */
    ns_thinning thinning;
    ns_solver_counts earlier; /* before the checkpoint that the run went on from */
} run;

static ns_solver_counts count_work(const run *r)
{
    return ns_solver_counts_add(r->earlier, 1, ns_solver_count(r->splitting.momentum.solver));
}

static ns_status prepare(ns_pool *pool, run *r)
{
    NS_TRY(ns_problem_create(pool, r->task->boundary, 2, &r->problem));
    NS_TRY(ns_splitting_create(pool, &r->problem, &r->splitting));
    NS_TRY(ns_stepper_create(pool, &r->problem, r->task->plan, &r->stepper));
    NS_TRY(ns_observer_create(pool, &r->splitting, r->task->log, &r->observer));
    r->width = r->problem.pair.size + r->problem.op.outlets.count;
    for (int i = 0; i < 3; i++)
        NS_NEW(pool, r->state[i], r->width);
    return NS_OK;
}

/* Completes the series' last level, and writes what the history keeps of it. */
static ns_status keep(ns_pool *pool, run *r, ns_series *series)
{
    const ns_history *history = &r->task->history;
    const int n = series->steps;
    series->outlets = r->problem.op.outlets.count;
    NS_GROW(pool, series->rise, (ptrdiff_t)(n + 1) * series->outlets);
    ns_vector_copy(series->outlets, r->state[n % 3] + r->problem.pair.size,
                   series->rise + (ptrdiff_t)n * series->outlets);
    NS_GROW(pool, series->kept, n + 1);
    series->kept[n] = false;
    if (n > 0 && !ns_thinning_keeps(&r->thinning, series))
        return NS_OK;
    for (int level = NS_MAX(n - 1, 0); level <= n; level++) {
        if (!series->kept[level])
            NS_TRY(history->write(history->context, level, r->state[level % 3]));
        series->kept[level] = true;
    }
    return NS_OK;
}

static ns_status start(ns_pool *pool, run *r, ns_series *series)
{
    bool rough = false;
    NS_TRY(ns_splitting_start(&r->splitting, r->state[0], &rough));
    if (rough)
        ns_stepper_start_gently(&r->stepper);
    NS_TRY(ns_observer_record(pool, &r->observer, &(ns_step){.next = r->state[0]}, series));
    NS_TRY(keep(pool, r, series));
    r->thinning = ns_thinning_start(&r->task->room, r->problem.c->flow.end_time, series);
    return NS_OK;
}

static void recall(void *context, ns_memento *m)
{
    run *r = context;
    const ns_pair *pair = &r->problem.pair;
    const ns_solver_counts known = count_work(r);
    ns_solver_counts counts = known;
    NS_RECALL_ONE(m, counts);
    r->earlier = ns_solver_counts_add(r->earlier, 1, ns_solver_counts_add(counts, -1, known));
    NS_RECALL_ONE(m, r->step.k_before);
    NS_RECALL_ONE(m, r->thinning.has_begun);
    NS_RECALL_ONE(m, r->stepper.state);
    NS_RECALL(m, r->observer.memory, r->problem.c->term_count * NS_TERM_MEMORY);
    for (int n = r->series->steps + 2; n <= r->series->steps + 3; n++) { /* the last two levels */
        ns_spread_recall(&pair->all, r->state[n % 3], m);
        NS_RECALL(m, r->state[n % 3] + pair->size, r->problem.op.outlets.count);
    }
}

static ns_status start_or_resume(ns_pool *pool, run *r, ns_series *series)
{
    bool found = false;
    if (r->task->resume)
        NS_TRY(r->task->resume(r->task->context, pool, &(ns_checkpoint){series, recall, r}, &found));
    if (!found)
        return start(pool, r, series);
    if (series->outlets != r->problem.op.outlets.count || !series->kept)
        return ns_fail("the checkpoint does not fit this case; remove it");
    const bool was_thinning = r->thinning.has_begun;
    r->thinning = ns_thinning_start(&r->task->room, r->problem.c->flow.end_time, series);
    r->thinning.has_begun = was_thinning;
    return NS_OK;
}

/* Checkpoints come at fixed counts of steps, and the solver starts afresh at each whether it is saved or not. So a run
 * that goes on from one does exactly what the whole run would have done. */
static ns_status pass_checkpoint(run *r, ns_series *series)
{
    if (series->steps % ns_checkpoint_interval(&r->problem) || r->step.end == r->problem.c->flow.end_time)
        return NS_OK;
    ns_solver_forget(r->splitting.momentum.solver);
    return r->task->save ? r->task->save(r->task->context, &(ns_checkpoint){series, recall, r}) : NS_OK;
}

static ns_status take_step(ns_pool *pool, run *r, ns_series *series)
{
    const ns_case *c = r->problem.c;
    const int n = series->steps;
    ns_step *step = &r->step;
    if (n == c->time.max_steps)
        return ns_fail(
            "reached time.max_steps = %d at t = %g with steps of %.2g; raise that limit or adapt.tolerance%s", n,
            series->time[n], step->k, ns_scheme_advice(c));
    step->t = series->time[n];
    step->before = r->state[(n + 2) % 3];
    step->now = r->state[n % 3];
    step->next = r->state[(n + 1) % 3];
    for (bool accepted = false; !accepted;) {
        NS_TRY(ns_stepper_propose(&r->stepper, step));
        step->tolerance = ns_step_tolerance(c, step->k);
        NS_TRY(ns_scheme_of(c)->advance(&r->splitting, step));
        NS_TRY(ns_stepper_judge(&r->stepper, step, &accepted));
    }
    NS_TRY(ns_observer_record(pool, &r->observer, step, series));
    ns_stepper_accept(&r->stepper, step, series->residual[n + 1]);
    series->smallest_step = r->stepper.state.smallest;
    step->k_before = step->k;
    NS_TRY(keep(pool, r, series));
    return pass_checkpoint(r, series);
}

ns_status ns_primal_solve(ns_pool *pool, const ns_primal_task *task, ns_series *series, ns_solver_counts *counts)
{
    NS_SCOPED ns_pool scratch = {0};
    const double end = task->boundary->c->flow.end_time;
    run r = {.task = task, .series = series};
    *series = (ns_series){0};
    NS_TRY(prepare(&scratch, &r));
    NS_TRY(start_or_resume(pool, &r, series));
    NS_TRY(ns_splitting_prepare_steps(&scratch, &r.splitting, ns_timeline_has_pulse(&r.stepper.timeline)));
    const double begun = series->time[series->steps];
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(task->log);
    ns_thread_watch threads = ns_threads_watch();
    while (series->time[series->steps] < end) {
        NS_TRY(take_step(pool, &r, series));
        ns_threads_review(&threads);
        ns_progress_update(&progress, (r.step.end - begun) / (end - begun));
    }
    if (r.thinning.rows == series->steps + 1)
        series->kept = NULL;
    *counts = count_work(&r);
    return NS_OK;
}
