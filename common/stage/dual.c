#include "ns/stage/stages.h"

#include "ns/store/history_file.h"

static ns_status solve(const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL, *dual = NULL, *reaction = NULL;
    const int steps = r->series.steps;
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_PRIMAL, &primal));
    NS_TRY(ns_history_create(&scratch, writer->file, r, NS_FIELDS_DUAL, steps + 1, &dual));
    NS_TRY(
        ns_history_create(&scratch, writer->file, r, NS_FIELDS_REACTION, ns_series_intervals(&r->series), &reaction));
    /* Through a pipe, the primal history is copied into the output instead of being linked. */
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

ns_status ns_stage_dual(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_PRIMAL, NS_STAGE_PRIMAL, &record));
    NS_TRY(solve(&arguments->log, &writer, record));
    return ns_writer_commit(&writer, record, NS_STAGE_DUAL);
}
