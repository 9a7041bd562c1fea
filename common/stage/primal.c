#include "ns/stage/stages.h"

#include "heavy.h"
#include "ns/adapt/steady_search.h"
#include "ns/flow/stepper.h"
#include "ns/store/budget.h"
#include "ns/store/checkpoint.h"

#include <math.h>

static ns_status solve_in_time(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const double steps = ns_expected_steps(&r->c, &r->plan);
    if (steps > r->c.time.max_steps + 0.5) /* to the nearest whole step */
        return ns_fail(
            "this level needs %.9g steps, more than time.max_steps = %d; raise that limit or adapt.tolerance%s",
            round(steps), r->c.time.max_steps, ns_scheme_advice(&r->c));
    ns_primal_checkpointer checkpointer = {.file = {r, .writer = writer}};
    NS_TRY(ns_history_create(&scratch, writer->file, r, ns_primal_fields, 0, &checkpointer.history));
    ns_primal_task task = {&r->part, &r->plan, log, .history = ns_history_stream(checkpointer.history)};
    NS_TRY(ns_primal_room(r, writer->output, log, steps, &task.room));
    NS_TRY(ns_primal_checkpointer_start(pool, &checkpointer, &task));
    NS_TRY(ns_checkpoint_end(&checkpointer.file, ns_primal_solve(pool, &task, &r->series, &r->primal_counts)));
    ns_review_room(r, log, &task.room);
    for (int q = 0; q < r->c.quantity_count; q++)
        if (ns_quantity_is_extreme(&r->c.quantity[q]))
            NS_TRY(ns_find_peaks(pool, &r->boundary, q, r->c.quantity[q].estimated ? &r->findings[q].loop : NULL,
                                 &r->series, &r->findings[q].peaks));
    r->fingerprint = checkpointer.file.identity + ns_history_checksum(checkpointer.history);
    return ns_history_finish(checkpointer.history);
}

static ns_status solve_steady(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *history = NULL;
    ns_steady flow;
    NS_TRY(ns_steady_search(pool, log, &r->mesh, &r->shape, &r->boundary, &r->part, r->state, &flow));
    r->series = flow.series;
    r->primal_counts = flow.counts;
    NS_TRY(ns_history_create(&scratch, writer->file, r, ns_primal_fields, 1, &history));
    NS_TRY(ns_history_stream(history).write(history, 0, flow.state));
    r->fingerprint = ns_case_fingerprint(&r->c) + ns_history_checksum(history);
    return ns_history_finish(history);
}

static ns_status solve(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    if (ns_pair_size(&r->mesh, 2) > r->c.adapt.max_dofs)
        return ns_fail("the mesh has %d dofs, more than adapt.max_dofs = %d; use a coarser mesh or raise that limit",
                       ns_pair_size(&r->mesh, 2), r->c.adapt.max_dofs);
    NS_TRY((r->c.flow.steady ? solve_steady : solve_in_time)(pool, log, writer, r));
    r->state = NULL; /* the guess has served */
    return NS_OK;
}

ns_status ns_stage_primal(ns_pool *pool, const ns_arguments *arguments)
{
    return ns_run_heavy_stage(pool, arguments, &(ns_heavy_stage){NS_STAGE_MESH, NS_STAGE_PRIMAL, true, solve});
}
