#include "ns/stage/stages.h"

#include "ns/adapt/sensitivity.h"
#include "ns/store/history_file.h"
#include "ns/view/walls.h"

#include <math.h>

enum { MOST_DUALS = NS_MOST_ESTIMATED * (NS_MOST_PEAK_DUALS + 1) };

/* The duals of all the quantities, and what is computed from them on the way. */
typedef struct job {
    ns_pool *pool, *scratch;
    ns_record *record;
    int count, file_count;
    ns_dual dual[MOST_DUALS];
    int quantity[MOST_DUALS];
    ns_history_file *file[2 * MOST_DUALS];
    double bytes; /* that the files will take */

    int wanted_count;
    ns_derivatives wanted[NS_MOST_ESTIMATED];
    bool started;
    ns_sensitivity *sensitivity;
    ns_wall_sensitivity *walls[NS_MOST_ESTIMATED];
} job;

static ns_status add_history(job *j, const ns_writer *writer, ns_fields fields, const ns_case *view,
                             ns_history *history)
{
    const ns_series *series = &j->record->series;
    const int rows = fields.kind == NS_FIELDS_DUAL ? series->steps + 1 : ns_series_intervals(series);
    ns_history_file **file = &j->file[j->file_count++];
    NS_TRY(ns_history_create(j->scratch, writer->file, j->record, fields, rows, file));
    *history = ns_history_stream(*file);
    double last = 0; /* the dual is zero after it, and takes no room there */
    for (int i = 0; i < view->goal_count; i++)
        last = fmax(last, view->term[i].to);
    for (int n = 0; n < rows && series->time[n] <= last; n++)
        j->bytes += ns_history_row_bytes(*file);
    return NS_OK;
}

static ns_status add_quantity(job *j, const ns_writer *writer, int q)
{
    ns_record *r = j->record;
    ns_findings *f = &r->findings[q];
    const ns_dual *first = &j->dual[j->count];
    for (int i = 0; i < ns_peak_duals(&f->peaks); i++) {
        ns_case *view;
        ns_dual *dual = &j->dual[j->count];
        j->quantity[j->count++] = q;
        NS_NEW(j->scratch, view, 1);
        NS_TRY(ns_case_of_dual(j->scratch, &r->c, &r->series, q, &f->peaks, i, view));
        dual->c = view;
        NS_TRY(add_history(j, writer, (ns_fields){NS_FIELDS_DUAL, q, i}, view, &dual->fields));
        NS_TRY(add_history(j, writer, (ns_fields){NS_FIELDS_REACTION, q, i}, view, &dual->reaction));
    }
    if (!r->c.sensitivity.constants.count && !r->c.sensitivity.walls)
        return NS_OK;
    /* Backward Euler is good enough to weigh residuals, but would leave its first order in a derivative. */
    if (!r->c.flow.steady && r->c.adapt.dual == NS_DUAL_EXTRAPOLATED) {
        j->dual[j->count] = (ns_dual){first->c, .second_order = true};
        first = &j->dual[j->count];
        j->quantity[j->count++] = q;
    }
    NS_NEW(j->pool, f->sensitivity, r->c.sensitivity.constants.count);
    j->wanted[j->wanted_count++] = (ns_derivatives){q, first, f->sensitivity};
    return NS_OK;
}

static ns_status start_sensitivities(job *j, const struct ns_problem *problem)
{
    ns_record *r = j->record;
    bool *wall = NULL;
    j->started = true;
    if (r->c.sensitivity.constants.count)
        NS_TRY(ns_sensitivity_create(j->scratch, problem, j->wanted_count, j->wanted, &j->sensitivity));
    NS_TRY(ns_find_walls(j->scratch, r, &wall));
    for (int i = 0; r->c.sensitivity.walls && i < j->wanted_count; i++)
        NS_TRY(ns_wall_sensitivity_create(j->pool, j->scratch, problem, j->wanted[i].dual, wall,
                                          &r->findings[j->wanted[i].quantity].walls, &j->walls[i]));
    return NS_OK;
}

static ns_status add_to_sensitivities(void *context, const ns_dual_step *step)
{
    job *j = context;
    if (!j->started)
        NS_TRY(start_sensitivities(j, step->problem));
    for (int i = 0; i < j->wanted_count && j->walls[i]; i++)
        NS_TRY(ns_wall_sensitivity_add(j->walls[i], step));
    return j->sensitivity ? ns_sensitivity_add(j->sensitivity, step) : NS_OK;
}

static ns_status solve(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_history_file *primal = NULL;
    job j = {.pool = pool, .scratch = &scratch, .record = r};
    NS_TRY(ns_history_open(&scratch, r, ns_primal_fields, &primal));
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated)
            NS_TRY(add_quantity(&j, writer, q));
    /* Through a pipe, the primal history is copied into the output instead of being linked. */
    const double copied = r->path && writer->output->path ? 0 : ns_history_row_bytes(primal);
    NS_TRY(ns_output_reserve(writer->output, j.bytes + (r->series.steps + 1) * copied));
    const ns_dual_task task = {&r->boundary,
                               &r->series,
                               log,
                               ns_history_stream(primal),
                               j.count,
                               j.dual,
                               j.wanted_count ? add_to_sensitivities : NULL,
                               &j};
    NS_TRY(ns_dual_solve(&task, &r->dual_counts));
    for (int i = 0; i < j.count; i++)
        r->findings[j.quantity[i]].growth = fmax(r->findings[j.quantity[i]].growth, j.dual[i].growth);
    r->checksum = ns_history_checksum(primal);
    NS_TRY(ns_history_link_primal(writer, r));
    for (int i = 0; i < j.file_count; i++)
        NS_TRY(ns_history_finish(j.file[i]));
    return NS_OK;
}

ns_status ns_stage_dual(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_PRIMAL, NS_STAGE_PRIMAL, &record));
    NS_TRY(solve(pool, &arguments->log, &writer, record));
    return ns_writer_commit(&writer, record, NS_STAGE_DUAL);
}
