#include "ns/store/record.h"

#include "layout.h"

#include "h5_shared.h"
#include "ns/base/temporary.h"
#include "pieces.h"

#include <limits.h>
#include <string.h>

const char *const ns_kind_names[] = {"mesh", "primal", "dual", "estimate", "marks"};
/* The tools that write and that read each kind. */
static const char *const makers[] = {"ns-mesh", "ns-primal", "ns-dual", "ns-estimate", "ns-mark"};
static const char *const takers[] = {"ns-primal", "ns-dual", "ns-estimate", "ns-mark", "ns-refine"};

/* Written last, so that a file that has it is whole. */
static ns_status header(const ns_h5 *h5, ns_stage *kind)
{
    const char *name = ns_kind_names[*kind], *tool_version = NS_VERSION;
    int version = NS_FORMAT_VERSION;
    if (!ns_h5_has(h5, "/kind", true))
        return ns_fail("%s is an HDF5 file, but not a finished one from these tools; start with ns-mesh", h5->name);
    NS_TRY(ns_h5_int(h5, "/format_version", 1, INT_MAX, &version));
    NS_TRY(ns_h5_text(h5, "/tool_version", &tool_version));
    if (version > NS_FORMAT_VERSION)
        return ns_fail("%s has format version %d, and this release reads up to %d; use release %.20s or later",
                       h5->name, version, NS_FORMAT_VERSION, tool_version);
    NS_TRY(ns_h5_text(h5, "/kind", &name));
    for (int i = 0; i < NS_COUNT(ns_kind_names); i++)
        if (!strcmp(name, ns_kind_names[i])) {
            *kind = (ns_stage)i;
            return NS_OK;
        }
    return ns_fail("%s is a %.20s file, which no tool reads as its input", h5->name, name);
}

static ns_status open_record(ns_pool *pool, const char *path, ns_record **record)
{
    ns_record *r;
    NS_NEW(pool, r, 1);
    *record = r;
    const char *file = NULL;
    bool is_copy = false;
    NS_TRY(ns_input_stage(pool, path, &file, &is_copy));
    NS_TRY(ns_h5_open(pool, file, path ? path : "standard input", &r->file));
    if (is_copy)
        ns_temporary_remove((void *)file);
    r->path = is_copy ? NULL : path;
    return header(r->file, &r->kind);
}

static const char steady_state[] = "/steady_state";

ns_status ns_record_share(ns_pool *pool, const ns_team *team, ns_record *r)
{
    r->team = team;
    NS_TRY(ns_boundary_share(pool, team, &r->boundary, &r->part));
    if (!ns_h5_has(r->file, steady_state, true))
        return NS_OK;
    const ns_spread spread = ns_state_spread(r->part.mesh, 2);
    NS_NEW(pool, r->state, spread.size);
    return ns_read_vector(r->file, steady_state, &spread, r->state);
}

static ns_status read_contents(ns_pool *pool, ns_record *r)
{
    NS_TRY(ns_layout_record(r->file, r));
    return ns_at(ns_boundary_create(pool, &r->c, &r->mesh, &r->boundary), r->file->name);
}

ns_status ns_record_read(ns_pool *pool, const char *path, ns_record **record)
{
    NS_TRY(open_record(pool, path, record));
    NS_TRY(read_contents(pool, *record));
    return ns_record_share(pool, NULL, *record);
}

ns_status ns_record_start(ns_pool *pool, ns_record *r)
{
    NS_NEW(pool, r->findings, r->c.quantity_count);
    for (int q = 0; q < r->c.quantity_count; q++)
        NS_TRY(ns_loop_without_past(pool, r->level, &r->findings[q].loop));
    return NS_OK;
}

static const char *listed_constants(const ns_case *c)
{
    return c->sensitivity.to ? c->sensitivity.to->value : "";
}

/* Overrides can add monitors, and give or take their error bars. Each keeps what has been found under its name. */
static ns_status follow_quantities(ns_pool *pool, const ns_case *before, ns_stage used, ns_record *r)
{
    const ns_findings *old = r->findings;
    const bool same_constants = !strcmp(listed_constants(before), listed_constants(&r->c));
    const double *result = r->series.result;
    NS_TRY(ns_record_start(pool, r));
    NS_NEW(pool, r->series.result, r->c.quantity_count);
    for (int q = 0, from = 0; q < r->c.quantity_count; q++) {
        const ns_quantity *quantity = &r->c.quantity[q];
        int was = from;
        while (was < before->quantity_count && strcmp(before->quantity[was].name, quantity->name) != 0)
            was++;
        const bool known = was < before->quantity_count && before->quantity[was].estimated == quantity->estimated;
        if (!known && used >= NS_STAGE_PRIMAL)
            return ns_fail(
                "%s: %s already depends on whether this monitor has an error bar; give this to ns-primal instead",
                quantity->term->section->place, r->file->name);
        if (!known)
            continue;
        from = was + 1;
        r->findings[q] = old[was];
        r->series.result[q] = result ? result[was] : 0;
        if (!same_constants)
            r->findings[q].earlier_sensitivity = r->findings[q].sensitivity = NULL;
    }
    return NS_OK;
}

ns_status ns_record_override(ns_pool *pool, ns_record *r, const ns_words *overrides, ns_stage used)
{
    if (!overrides->count)
        return NS_OK;
    const ns_case before = r->c;
    ns_case_text source = before.source;
    source.overrides = (ns_words){0};
    const int known = before.source.overrides.count;
    for (int i = 0; i < known + overrides->count; i++)
        NS_TRY(ns_words_add(pool, &source.overrides,
                            i < known ? before.source.overrides.word[i] : overrides->word[i - known]));
    NS_TRY(ns_case_parse(pool, &source, &r->c));
    ns_stage stage;
    if (!ns_case_change(&r->c, known, NS_STAGE_MARKS, &stage)) {
        r->c = before;
        return NS_OK;
    }
    /* The keys of the loop itself can always change. */
    const ns_entry *late = ns_case_change(&r->c, known, NS_MIN(used, NS_STAGE_ESTIMATE), &stage);
    if (late)
        return ns_fail("%s: %s already depends on \"%s\"; give this to %s instead", late->place, r->file->name,
                       late->key, makers[stage]);
    /* The plan for the steps was made for the old values. */
    if (r->c.time.step != before.time.step || r->c.time.scheme != before.time.scheme ||
        r->c.flow.end_time != before.flow.end_time)
        r->plan = (ns_step_plan){0};
    NS_TRY(follow_quantities(pool, &before, used, r));
    NS_TRY(ns_boundary_create(pool, &r->c, &r->mesh, &r->boundary));
    r->part = r->boundary;
    return NS_OK;
}

ns_status ns_record_take(ns_pool *pool, const ns_arguments *arguments, ns_stage wanted, ns_stage used,
                         ns_record **record)
{
    NS_TRY(open_record(pool, arguments->input, record));
    ns_record *r = *record;
    if (r->kind != wanted)
        return ns_fail("%s is a%s %s file, and this tool reads the %s file that %s writes; give this one to %s",
                       r->file->name, r->kind == NS_STAGE_ESTIMATE ? "n" : "", ns_kind_names[r->kind],
                       ns_kind_names[wanted], makers[wanted], takers[r->kind]);
    NS_TRY(read_contents(pool, r));
    NS_TRY(ns_format(pool, &r->commands, "%s\n%s", r->commands, arguments->command));
    NS_TRY(ns_record_override(pool, r, &arguments->settings, used));
    return arguments->team ? NS_OK : ns_record_share(pool, NULL, r);
}

ns_level ns_record_level(const ns_record *r, int q)
{
    const ns_findings *f = &r->findings[q];
    const ns_quantity *quantity = &r->c.quantity[q];
    const double value = r->series.result[q];
    return (ns_level){&r->c,
                      &f->loop,
                      &r->series,
                      &f->estimate,
                      ns_pair_size(&r->mesh, 2),
                      f->growth,
                      quantity,
                      value,
                      ns_aimed_tolerance(quantity, value, f->estimate.total[NS_E])};
}

ns_standing ns_record_standing(const ns_record *r)
{
    ns_standing standing = {0};
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated && r->findings[q].estimate.indicator) /* ns-refine may have just added it */
            standing.level[standing.count++] = ns_record_level(r, q);
    return standing;
}

ns_status ns_writer_open(ns_pool *pool, const ns_arguments *arguments, bool resumable, ns_writer *writer)
{
    NS_TRY(ns_output_spares(arguments->output, arguments->input));
    NS_TRY(ns_output_open_shared(pool, arguments->team, arguments->output, resumable, &writer->output));
    NS_TRY(ns_h5_create_output(pool, writer->output, &writer->file));
    if (!writer->output->path)
        ns_temporary_remove((void *)writer->output->working);
    return NS_OK;
}

static ns_status write_and_close(ns_h5 *h5, void *record)
{
    ns_record *r = record;
    NS_TRY(ns_layout_record(h5, r));
    NS_TRY(header(h5, &r->kind));
    return ns_h5_close(h5);
}

ns_status ns_writer_commit(ns_writer *writer, ns_record *record, ns_stage kind)
{
    const ns_spread spread = ns_state_spread(record->team ? record->part.mesh : &record->mesh, 2);
    record->kind = kind;
    if (record->state)
        NS_TRY(ns_write_vector(writer->file, steady_state, &spread, 0, record->state));
    NS_TRY(ns_h5_on_leader(writer->file, write_and_close, record));
    return ns_output_commit(writer->output);
}
