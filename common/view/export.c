#include "ns/view/export.h"

#include "export_formats.h"

#include "ns/store/h5.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static int nearest_level(const ns_export_task *task, const ns_snapshot *s)
{
    const double wanted = !isnan(task->time) ? task->time : s->dual ? 0 : task->record->c.flow.end_time;
    int best = 0;
    for (int level = 1; level < s->levels; level++)
        best = fabs(ns_snapshot_time(s, level) - wanted) < fabs(ns_snapshot_time(s, best) - wanted) ? level : best;
    return best;
}

/* Fails if --every or --time does not suit the format, which holds a `single` time, a `series`, or neither. */
static ns_status check_times(const ns_export_task *task, bool single, bool series)
{
    const ns_record *r = task->record;
    const double end = r->c.flow.end_time, rounding = 1e-9;
    if (task->every > 1 && !series)
        return ns_fail_usage("--every thins a time series; end the output's name in .pvd or .xdmf");
    if (isnan(task->time))
        return NS_OK;
    if (!single)
        return ns_fail_usage("--time picks the one time of a .vtu; end the output's name in that, or use --every");
    if (r->kind != NS_STAGE_PRIMAL && r->kind != NS_STAGE_DUAL)
        return ns_fail_usage("%s has no fields in time; give --time with a primal or a dual", ns_h5_name(r->file));
    if (r->c.flow.steady)
        return ns_fail_usage("%s holds a steady flow, which has one state; leave out --time", ns_h5_name(r->file));
    if (task->time < 0 || task->time > end * (1 + rounding))
        return ns_fail_usage("--time %s lies outside the run, which goes from 0 to %s", ns_exact(task->time).text,
                             ns_exact(end).text);
    return NS_OK;
}

ns_status ns_export(const ns_export_task *task)
{
    enum { VTU, PVD, XDMF, XMF, MSH };
    static const char *const formats[] = {"vtu", "pvd", "xdmf", "xmf", "msh"};
    NS_SCOPED ns_pool scratch = {0};
    const char *dot = task->path ? strrchr(task->path, '.') : NULL;
    const char *name = task->format ? task->format : dot ? dot + 1 : task->path ? "" : "vtu";
    int format = 0;
    while (format < NS_COUNT(formats) && strcasecmp(name, formats[format]) != 0)
        format++;
    if (format == NS_COUNT(formats))
        return ns_fail_usage("unknown format \"%s\"; end the output's name in .pvd or .xdmf (a time series), .vtu (one "
                             "time) or .msh (the mesh), or use --format",
                             name);
    NS_TRY(check_times(task, format == VTU, format != VTU && format != MSH));
    ns_output *output = NULL;
    FILE *out = NULL;
    ns_snapshot snapshot;
    NS_TRY(ns_output_open(&scratch, task->path, false, false, &output));
    if (!output->path && format != VTU && format != MSH)
        return ns_fail_usage("a .%s needs files beside it, so it cannot go to a pipe; use -o NAME.%s", name, name);
    NS_TRY(ns_output_stream(&scratch, output, &out));
    if (format != MSH)
        NS_TRY(ns_snapshot_create(&scratch, task->record, &snapshot));
    if (format == VTU) {
        const int level = nearest_level(task, &snapshot);
        NS_TRY(ns_snapshot_load(&snapshot, level));
        NS_TRY(ns_write_vtu(&snapshot, ns_snapshot_time(&snapshot, level), out));
    } else if (format == MSH) {
        NS_TRY(ns_write_msh(&task->record->mesh, out));
    } else {
        const ns_series_target target = {task->path, task->every, task->log};
        NS_TRY(format == PVD ? ns_write_pvd(&target, &snapshot, out) : ns_write_xdmf(&target, &snapshot, out));
    }
    return ns_output_commit_stream(output, out);
}
