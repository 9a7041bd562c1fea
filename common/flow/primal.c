#include "ns/flow/primal.h"

#include "ns/base/thread_watch.h"
#include "ns/flow/observer.h"
#include "ns/flow/stepper.h"
#include "ns/linalg/vector.h"

#include <limits.h>
#include <math.h>
#include <string.h>

typedef struct run {
    const ns_primal_task *task;
    ns_problem problem;
    ns_splitting splitting;
    ns_stepper stepper;
    ns_observer observer;
    ns_step step;
    double *state[3]; /* at time levels n, modulo 3 */
    ns_checkpoint checkpoint;
    int states; /* their place in its state */
    int width;  /* of a state, with the outlets' rises */
    ns_thinning thinning;
    ns_solver_counts earlier; /* before the checkpoint that the run went on from */
} run;

/* Where a checkpoint's state has the last step's size, the solver's counts, whether the history is being thinned, the
 * stepper's state and the observer's memory. The last two states of the flow follow. */
enum {
    LAST_STEP,
    SOLVES,
    ITERATIONS,
    BUILDS,
    THINNED,
    STEPPER,
    OBSERVER = STEPPER + sizeof(ns_stepper_state) / sizeof(double)
};

static ns_solver_counts count_work(const run *r)
{
    return ns_solver_counts_add(r->earlier, 1, ns_solver_count(r->splitting.momentum.solver));
}

static int saved_count(const ns_checkpoint *saved, int place)
{
    return (int)fmin(fmax(saved->state[place], 0), INT_MAX / 2);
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
    r->states = OBSERVER + r->problem.c->term_count * NS_TERM_MEMORY;
    r->checkpoint.size = r->states + 2 * r->width;
    NS_NEW(pool, r->checkpoint.state, r->checkpoint.size);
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

static ns_status resume(ns_pool *pool, run *r, ns_series *series)
{
    const ns_checkpoint *saved = r->task->resume;
    const int n = saved->series.steps;
    if (saved->size != r->checkpoint.size || saved->series.outlets != r->problem.op.outlets.count)
        return ns_fail("the checkpoint does not fit this case; remove it");
    *series = saved->series;
    NS_NEW(pool, series->time, n + 1);
    NS_NEW(pool, series->residual, n + 1);
    NS_NEW(pool, series->value, (n + 1) * series->columns);
    NS_NEW(pool, series->result, series->columns);
    NS_NEW(pool, series->rise, (n + 1) * series->outlets);
    NS_NEW(pool, series->kept, n + 1);
    for (int level = 0; level <= n; level++)
        series->kept[level] = ns_series_keeps(&saved->series, level);
    r->thinning = ns_thinning_start(&r->task->room, r->problem.c->flow.end_time, series);
    r->thinning.has_begun = saved->state[THINNED] != 0;
    ns_vector_copy((n + 1) * series->outlets, saved->series.rise, series->rise);
    ns_vector_copy(series->columns, saved->series.result, series->result);
    ns_vector_copy(n + 1, saved->series.time, series->time);
    ns_vector_copy(n + 1, saved->series.residual, series->residual);
    ns_vector_copy((n + 1) * series->columns, saved->series.value, series->value);
    r->step.k_before = saved->state[LAST_STEP];
    r->earlier =
        (ns_solver_counts){saved_count(saved, SOLVES), saved_count(saved, ITERATIONS), saved_count(saved, BUILDS)};
    memcpy(&r->stepper.state, saved->state + STEPPER, sizeof r->stepper.state);
    ns_vector_copy(r->states - OBSERVER, saved->state + OBSERVER, r->observer.memory);
    ns_vector_copy(r->width, saved->state + r->states, r->state[(n + 2) % 3]);
    ns_vector_copy(r->width, saved->state + r->states + r->width, r->state[n % 3]);
    return NS_OK;
}

/* Checkpoints come at fixed counts of steps, and the solver starts afresh at each whether it is saved or not. So a run
 * that goes on from one does exactly what the whole run would have done. */
static ns_status pass_checkpoint(run *r, const ns_series *series)
{
    if (series->steps % ns_checkpoint_interval(&r->problem) || r->step.end == r->problem.c->flow.end_time)
        return NS_OK;
    ns_solver_forget(r->splitting.momentum.solver);
    r->checkpoint.series = *series;
    const ns_solver_counts counts = count_work(r);
    double *state = r->checkpoint.state;
    state[LAST_STEP] = r->step.k_before;
    state[SOLVES] = counts.solves;
    state[ITERATIONS] = counts.iterations;
    state[BUILDS] = counts.builds;
    memcpy(state + STEPPER, &r->stepper.state, sizeof r->stepper.state);
    state[THINNED] = r->thinning.has_begun;
    ns_vector_copy(r->states - OBSERVER, r->observer.memory, state + OBSERVER);
    ns_vector_copy(r->width, r->step.now, state + r->states);
    ns_vector_copy(r->width, r->step.next, state + r->states + r->width);
    return r->task->save ? r->task->save(r->task->context, &r->checkpoint) : NS_OK;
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
    run r = {.task = task};
    *series = (ns_series){0};
    NS_TRY(prepare(&scratch, &r));
    NS_TRY(task->resume ? resume(pool, &r, series) : start(pool, &r, series));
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
