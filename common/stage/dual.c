#include "ns/stage/stages.h"

#include "dual_extras.h"

#include "heavy.h"
#include "ns/base/thread_watch.h"
#include "ns/flow/problem.h"
#include "ns/store/budget.h"
#include "ns/store/checkpoint.h"

#include <math.h>

enum { MOST_DUALS = NS_MOST_ESTIMATED * (NS_MOST_PEAK_DUALS + 1) };

/* The duals of all the quantities, and what is computed from them on the way. */
typedef struct job {
    ns_pool *pool, *scratch;
    ns_record *record;
    ns_history_file *primal;
    int count, file_count;
    ns_dual dual[MOST_DUALS];
    ns_fields fields[MOST_DUALS]; /* whose each is; `dual` is -1 for one that only serves the sensitivities */
    ns_history_file *file[2 * MOST_DUALS];
    ns_dual_run *run;
    ns_dual_extras extras;
} job;

static ns_status add_quantity(job *j, int q)
{
    const ns_record *r = j->record;
    const ns_dual *first = &j->dual[j->count];
    for (int i = 0; i < ns_peak_duals(&r->findings[q].peaks); i++) {
        ns_case *view;
        NS_NEW(j->scratch, view, 1);
        NS_TRY(ns_case_of_dual(j->scratch, &r->c, &r->series, q, &r->findings[q].peaks, i, view));
        j->dual[j->count].c = view;
        j->fields[j->count++] = (ns_fields){NS_FIELDS_DUAL, q, .dual = i};
    }
    if (!r->c.sensitivity.constants.count && !r->c.sensitivity.walls)
        return NS_OK;
    /* Backward Euler is good enough to weigh residuals, but would leave its first order in a derivative. */
    if (!r->c.flow.steady && r->c.adapt.dual == NS_DUAL_EXTRAPOLATED) {
        j->dual[j->count] = (ns_dual){first->c, .second_order = true};
        first = &j->dual[j->count];
        j->fields[j->count++] = (ns_fields){NS_FIELDS_DUAL, q, .dual = -1};
    }
    return ns_extras_want_derivatives(&j->extras, q, first);
}

/* What the duals' whole histories would take. Each is zero after its window, and takes no room there. */
static ns_status count_bytes(const job *j, double *bytes)
{
    const ns_record *r = j->record;
    ns_spread reactions;
    NS_TRY(ns_reaction_spread(j->scratch, &r->part, &reactions));
    const double row =
        ((double)ns_pair_size(&r->mesh, ns_dual_degree(&r->c)) + ns_spread_whole_size(&reactions)) * sizeof(double);
    *bytes = 0;
    for (int i = 0; i < j->count; i++) {
        double last = 0;
        for (int term = 0; term < j->dual[i].c->goal_count; term++)
            last = fmax(last, j->dual[i].c->term[term].to);
        for (int n = 0; j->fields[i].dual >= 0 && n <= r->series.steps && r->series.time[n] <= last; n++)
            *bytes += row;
    }
    return NS_OK;
}

static ns_status add_history(job *j, const ns_writer *writer, ns_fields fields, ns_history *history)
{
    const ns_series *series = &j->record->series;
    const int rows = fields.kind == NS_FIELDS_DUAL ? series->steps + 1 : ns_series_intervals(series);
    ns_history_file **file = &j->file[j->file_count++];
    NS_TRY(ns_history_create(j->scratch, writer->file, j->record, fields, rows, file));
    *history = ns_history_stream(*file);
    return NS_OK;
}

/* The rows go to the file. Or they go to the estimate, and the file gets only those that viewers want first. */
static ns_status connect_rows(job *j, const ns_writer *writer, bool whole)
{
    for (int i = 0; i < j->count; i++) {
        ns_fields fields = j->fields[i];
        fields.thinned = !whole;
        if (fields.dual < 0)
            continue;
        if (whole || fields.dual == 0)
            NS_TRY(add_history(j, writer, fields, &j->dual[i].fields));
        fields.kind = NS_FIELDS_REACTION;
        NS_TRY(whole ? add_history(j, writer, fields, &j->dual[i].reaction)
                     : ns_extras_want_estimate(&j->extras, fields.quantity, &j->dual[i]));
    }
    return NS_OK;
}

static void recall(void *context, ns_memento *memento)
{
    job *j = context;
    ns_dual_recall(j->run, memento);
    ns_history_recall(j->primal, memento);
    ns_extras_recall(&j->extras, memento);
}

/* A checkpoint comes where the next row of the primal is one that its file has, since what was computed again is lost
 * there. Whether it is saved or not, the solvers start afresh. */
static ns_status go_backward(job *j, const ns_log *log, ns_dual_checkpointer *checkpointer)
{
    const ns_series *series = &j->record->series;
    const int interval = ns_checkpoint_interval(ns_dual_problem(j->run));
    int first = ns_series_intervals(series);
    NS_TRY(ns_dual_checkpointer_start(j->scratch, checkpointer, log, &first));
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(log);
    ns_thread_watch threads = ns_threads_watch();
    for (int n = first, saved = first; n > 0; n--) {
        ns_dual_step step;
        if (saved - n >= interval && ns_series_keeps(series, ns_dual_next_read(j->run, n))) {
            NS_TRY(ns_dual_checkpointer_save(checkpointer, n));
            saved = n;
        }
        NS_TRY(ns_dual_step_back(j->run, n, &step));
        NS_TRY(ns_extras_add(&j->extras, n, &step));
        ns_threads_review(&threads);
        ns_progress_update(&progress, (double)(first - n + 1) / first);
    }
    return ns_extras_finish(&j->extras);
}

static ns_status solve(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    job j = {.pool = pool, .scratch = &scratch, .record = r, .extras = {pool, &scratch, .record = r}};
    double bytes = 0;
    bool whole = true;
    NS_TRY(ns_history_open(&scratch, r, ns_primal_fields, &j.primal));
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated)
            NS_TRY(add_quantity(&j, q));
    NS_TRY(count_bytes(&j, &bytes));
    NS_TRY(ns_dual_fits(r, writer->output, log, bytes, &whole));
    NS_TRY(connect_rows(&j, writer, whole));
    const ns_dual_task task = {&r->part, &r->series, log, ns_history_stream(j.primal), j.count, j.dual};
    NS_TRY(ns_dual_create(&scratch, &task, &j.run));
    NS_TRY(ns_extras_start(&j.extras, j.run));
    ns_dual_checkpointer checkpointer = {{r, .writer = writer}, !whole, j.file_count, j.file, recall, &j};
    NS_TRY(ns_checkpoint_end(&checkpointer.file, go_backward(&j, log, &checkpointer)));
    r->dual_counts = ns_dual_counts(j.run);
    for (int i = 0; i < j.count; i++)
        r->findings[j.fields[i].quantity].growth = fmax(r->findings[j.fields[i].quantity].growth, j.dual[i].growth);
    r->checksum = whole ? ns_history_checksum(j.primal) : 0;
    for (int i = 0; i < j.file_count; i++)
        NS_TRY(ns_history_finish(j.file[i]));
    return ns_history_link_primal(writer, r);
}

ns_status ns_stage_dual(ns_pool *pool, const ns_arguments *arguments)
{
    return ns_run_heavy_stage(pool, arguments, &(ns_heavy_stage){NS_STAGE_PRIMAL, NS_STAGE_DUAL, true, solve});
}
