#include "ns/stages.h"

#include "checkpoint.h"

#include "ns/confirm.h"
#include "ns/stepper.h"

#include <math.h>

ns_status ns_stage_primal(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const double steps = ns_expected_steps(&r->c, &r->loop.plan);
    if (ns_pair_size(&r->mesh, 2) > r->c.adapt.max_dofs)
        return ns_fail("the mesh has %d dofs, more than adapt.max_dofs = %d; use a coarser mesh or raise that limit",
                       ns_pair_size(&r->mesh, 2), r->c.adapt.max_dofs);
    if (steps > r->c.time.max_steps + 0.5)
        return ns_fail(
            "this level needs %.9g steps, more than time.max_steps = %d; raise that limit or adapt.tolerance%s",
            round(steps), r->c.time.max_steps, ns_scheme_advice(&r->c));
    ns_checkpointer keeper = {.record = r, .writer = writer};
    NS_TRY(ns_history_create(&scratch, writer->file, r, NS_FIELDS_PRIMAL, 0, &keeper.history));
    NS_TRY(ns_output_reserve(writer->output, steps * ns_history_row_bytes(keeper.history)));
    ns_primal_task task = {&r->boundary, &r->loop.plan, log, .history = ns_history_stream(keeper.history)};
    NS_TRY(ns_checkpointer_start(pool, &keeper, &task));
    NS_TRY(ns_checkpointer_end(&keeper, ns_primal_solve(pool, &task, &r->series, &r->primal_counts)));
    r->fingerprint = keeper.identity + ns_history_checksum(keeper.history);
    return ns_history_finish(keeper.history);
}

ns_status ns_stage_dual(const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL, *dual = NULL, *reaction = NULL;
    const int steps = r->series.steps;
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_PRIMAL, &primal));
    NS_TRY(ns_history_create(&scratch, writer->file, r, NS_FIELDS_DUAL, steps + 1, &dual));
    NS_TRY(ns_history_create(&scratch, writer->file, r, NS_FIELDS_REACTION, steps, &reaction));
    const double copied = r->path && writer->output->path ? 0 : ns_history_row_bytes(primal);
    NS_TRY(ns_output_reserve(writer->output,
                             (steps + 1) * (ns_history_row_bytes(dual) + ns_history_row_bytes(reaction) + copied)));
    const ns_dual_task task = {
        &r->boundary, &r->series, log, ns_history_stream(primal), ns_history_stream(dual), ns_history_stream(reaction)};
    NS_TRY(ns_dual_solve(&task, &r->dual));
    r->checksum = ns_history_checksum(primal);
    NS_TRY(ns_history_link_primal(writer, r));
    NS_TRY(ns_history_finish(reaction));
    return ns_history_finish(dual);
}

ns_status ns_stage_estimate(ns_pool *pool, const ns_log *log, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL, *dual = NULL, *reaction = NULL;
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_PRIMAL, &primal));
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_DUAL, &dual));
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_REACTION, &reaction));
    const ns_estimate_task task = {
        &r->boundary, &r->series, log, ns_history_stream(primal), ns_history_stream(dual), ns_history_stream(reaction)};
    NS_TRY(ns_estimate_compute(pool, &task, &r->estimate));
    NS_TRY(ns_history_verify(primal, r));
    ns_confirm_by_levels(&r->c, &r->loop, &r->series, &r->estimate);
    return ns_confirm_stability(&task, &r->loop, &r->estimate);
}
