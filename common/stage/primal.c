#include "ns/stage/stages.h"

#include "ns/flow/stepper.h"
#include "ns/store/checkpoint.h"

#include <math.h>

static ns_status solve(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const double steps = ns_expected_steps(&r->c, &r->loop.plan);
    if (ns_pair_size(&r->mesh, 2) > r->c.adapt.max_dofs)
        return ns_fail("the mesh has %d dofs, more than adapt.max_dofs = %d; use a coarser mesh or raise that limit",
                       ns_pair_size(&r->mesh, 2), r->c.adapt.max_dofs);
    if (steps > r->c.time.max_steps + 0.5) /* to the nearest whole step */
        return ns_fail(
            "this level needs %.9g steps, more than time.max_steps = %d; raise that limit or adapt.tolerance%s",
            round(steps), r->c.time.max_steps, ns_scheme_advice(&r->c));
    ns_checkpointer checkpointer = {.record = r, .writer = writer};
    NS_TRY(ns_history_create(&scratch, writer->file, r, NS_FIELDS_PRIMAL, 0, &checkpointer.history));
    NS_TRY(ns_output_reserve(writer->output, steps * ns_history_row_bytes(checkpointer.history)));
    ns_primal_task task = {&r->boundary, &r->loop.plan, log, .history = ns_history_stream(checkpointer.history)};
    NS_TRY(ns_checkpointer_start(pool, &checkpointer, &task));
    NS_TRY(ns_checkpointer_end(&checkpointer, ns_primal_solve(pool, &task, &r->series, &r->primal_counts)));
    r->fingerprint = checkpointer.identity + ns_history_checksum(checkpointer.history);
    return ns_history_finish(checkpointer.history);
}

ns_status ns_stage_primal(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, true, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_MESH, NS_STAGE_MESH, &record));
    NS_TRY(solve(pool, &arguments->log, &writer, record));
    return ns_writer_commit(&writer, record, NS_STAGE_PRIMAL);
}
