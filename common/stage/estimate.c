#include "ns/stage/stages.h"

#include "ns/adapt/confirm.h"
#include "ns/store/history_file.h"

static ns_status estimate(ns_pool *pool, const ns_log *log, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL, *dual = NULL, *reaction = NULL;
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_PRIMAL, &primal));
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_DUAL, &dual));
    NS_TRY(ns_history_open(&scratch, r, NS_FIELDS_REACTION, &reaction));
    const ns_estimate_task task = {
        &r->boundary, &r->series, log, ns_history_stream(primal), ns_history_stream(dual), ns_history_stream(reaction)};
    if (r->c.flow.steady) { /* for the next level to start from */
        NS_NEW(pool, r->state, ns_pair_size(&r->mesh, 2));
        NS_TRY(task.primal.read(task.primal.context, 0, r->state));
        NS_TRY(ns_history_verify(primal, r));
    }
    NS_TRY(ns_estimate_compute(pool, &task, &r->estimate));
    if (!r->c.flow.steady)
        NS_TRY(ns_history_verify(primal, r));
    ns_confirm_by_levels(&r->c, &r->loop, &r->series, &r->estimate);
    return ns_confirm_stability(&task, &r->loop, &r->estimate);
}

ns_status ns_stage_estimate(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_DUAL, NS_STAGE_DUAL, &record));
    NS_TRY(estimate(pool, &arguments->log, record));
    return ns_writer_commit(&writer, record, NS_STAGE_ESTIMATE);
}
