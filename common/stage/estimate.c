#include "ns/stage/stages.h"

#include "heavy.h"
#include "ns/adapt/confirm.h"
#include "ns/store/history_file.h"

/* Each estimate reads all of the primal history, and makes sure that it is the one that the dual has read. */
static ns_status estimate_from_dual(ns_pool *pool, const ns_log *log, const ns_record *r, int q, int i,
                                    ns_estimate *estimate)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL, *dual = NULL, *reaction = NULL;
    ns_case view;
    ns_boundary boundary = r->part;
    const ns_series series = ns_series_of_quantity(&r->series, q);
    boundary.c = &view;
    NS_TRY(ns_case_of_dual(&scratch, &r->c, &r->series, q, &r->findings[q].peaks, i, &view));
    NS_TRY(ns_history_open(&scratch, r, ns_primal_fields, &primal));
    NS_TRY(ns_history_open(&scratch, r, (ns_fields){NS_FIELDS_DUAL, q, .dual = i}, &dual));
    NS_TRY(ns_history_open(&scratch, r, (ns_fields){NS_FIELDS_REACTION, q, .dual = i}, &reaction));
    const ns_estimate_task task = {
        &boundary, &series, log, ns_history_stream(primal), ns_history_stream(dual), ns_history_stream(reaction)};
    NS_TRY(ns_estimate_compute(pool, &task, estimate));
    return r->c.flow.steady ? NS_OK : ns_history_verify(primal, r);
}

static ns_status estimate_quantity(ns_pool *pool, const ns_log *log, ns_record *r, int q)
{
    ns_findings *f = &r->findings[q];
    if (!f->estimate.indicator) { /* which ns-dual has left in place of a dual that it had no room for */
        ns_estimate estimate[NS_MOST_PEAK_DUALS];
        for (int i = 0; i < ns_peak_duals(&f->peaks); i++)
            NS_TRY(estimate_from_dual(pool, log, r, q, i, &estimate[i]));
        if (f->peaks.count)
            ns_combine_peak_estimates(&r->c.quantity[q], &r->series, &r->mesh, &f->peaks, estimate);
        f->estimate = estimate[0];
    }
    const ns_case view = ns_case_of_quantity(&r->c, q);
    const ns_series series = ns_series_of_quantity(&r->series, q);
    ns_confirm_by_levels(&view, &f->loop, &series, &f->estimate);
    return NS_OK;
}

static ns_status estimate(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL;
    (void)writer;
    NS_TRY(ns_history_open(&scratch, r, ns_primal_fields, &primal));
    const ns_estimate_task task = {&r->part, &r->series, log, .primal = ns_history_stream(primal)};
    if (r->c.flow.steady) { /* for the next level to start from */
        NS_NEW(pool, r->state, ns_pair_size(r->part.mesh, 2));
        NS_TRY(task.primal.read(task.primal.context, 0, r->state));
        NS_TRY(ns_history_verify(primal, r));
    }
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated)
            NS_TRY(estimate_quantity(pool, log, r, q));
    const ns_standing standing = ns_record_standing(r);
    NS_TRY(ns_confirm_stability(&task, &r->findings->loop, ns_standing_is_within(&standing), &r->findings->estimate));
    for (int q = 1; q < r->c.quantity_count; q++)
        ns_share_stability(&r->findings->estimate, &r->findings[q].estimate);
    return NS_OK;
}

ns_status ns_stage_estimate(ns_pool *pool, const ns_arguments *arguments)
{
    return ns_run_heavy_stage(pool, arguments, &(ns_heavy_stage){NS_STAGE_DUAL, NS_STAGE_ESTIMATE, false, estimate});
}
