#include "ns/view/export.h"

#include "export_formats.h"
#include "ns/view/walls.h"
#include "probe.h"
#include "revolve.h"
#include "wall_field.h"

#include "ns/store/h5.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef enum file_format { VTU, PVD, XDMF, XMF, MSH, TSV, UNKNOWN } file_format;
static const char *const format_names[UNKNOWN] = {"vtu", "pvd", "xdmf", "xmf", "msh", "tsv"};

static bool is_series(file_format format)
{
    return format == PVD || format == XDMF || format == XMF;
}

static bool is_probe(const ns_export_task *task)
{
    return task->line || task->points;
}

static bool has_flow(const ns_record *r)
{
    return r->kind == NS_STAGE_PRIMAL || r->kind == NS_STAGE_DUAL;
}

static double wanted_time(const ns_export_task *task, const ns_snapshot *s)
{
    return !isnan(task->time) ? task->time : s->dual ? 0 : task->record->c.flow.end_time;
}

static int nearest_level(const ns_export_task *task, const ns_snapshot *s)
{
    const double wanted = wanted_time(task, s);
    int best = 0;
    for (int level = 1; level < s->levels; level++)
        best = fabs(ns_snapshot_time(s, level) - wanted) < fabs(ns_snapshot_time(s, best) - wanted) ? level : best;
    return best;
}

static ns_status choose_format(const ns_export_task *task, file_format *format)
{
    const char *dot = task->path ? strrchr(task->path, '.') : NULL;
    const char *piped = is_probe(task) || (task->boundary && !task->sectors) ? "tsv" : "vtu";
    const char *name = task->format ? task->format : dot ? dot + 1 : task->path ? "" : piped;
    *format = VTU;
    while (*format < UNKNOWN && strcasecmp(name, format_names[*format]) != 0)
        (*format)++;
    if (*format == UNKNOWN)
        return ns_fail_usage("unknown format \"%s\"; end the output's name in .pvd or .xdmf (a time series), .vtu (one "
                             "time), .msh (the mesh) or .tsv (a table), or use --format",
                             name);
    return NS_OK;
}

/* Fails if what is to be shown does not suit the format or the file. */
static ns_status check_subject(const ns_export_task *task, file_format format)
{
    const ns_record *r = task->record;
    if (is_probe(task) && format != TSV)
        return ns_fail_usage("--%s prints a table; end the output's name in .tsv", task->line ? "line" : "points");
    if (format == TSV && !is_probe(task) && !task->boundary)
        return ns_fail_usage("a table needs places for its rows; give --line, --points or --boundary");
    if (task->sectors && (format == TSV || format == MSH))
        return ns_fail_usage("--revolve is for ParaView's files; end the output's name in .vtu, .pvd or .xdmf");
    if (task->boundary && format == MSH)
        return ns_fail_usage("a .msh holds the whole mesh; for --boundary end the output's name in .vtu or .tsv");
    if (format == TSV && !has_flow(r))
        return ns_fail_usage("%s holds no flow to print in a table; give a primal or a dual", ns_h5_name(r->file));
    if (task->sectors && (!r->c.flow.axisymmetric || r->mesh.dim != 2))
        return ns_fail_usage("%s is not of a flow with flow.axisymmetric = yes on a plane mesh; leave out --revolve",
                             ns_h5_name(r->file));
    return NS_OK;
}

/* Fails if --every or --time does not suit the format. */
static ns_status check_times(const ns_export_task *task, file_format format)
{
    const ns_record *r = task->record;
    const double end = r->c.flow.end_time, rounding = 1e-9;
    if (task->every > 1 && !is_series(format))
        return ns_fail_usage("--every thins a time series; end the output's name in .pvd or .xdmf");
    if (isnan(task->time))
        return NS_OK;
    if (format != VTU && format != TSV)
        return ns_fail_usage(
            "--time picks the one time of a .vtu or a .tsv; end the output's name in that, or use --every");
    if (!has_flow(r))
        return ns_fail_usage("%s has no fields in time; give --time with a primal or a dual", ns_h5_name(r->file));
    if (r->c.flow.steady)
        return ns_fail_usage("%s holds a steady flow, which has one state; leave out --time", ns_h5_name(r->file));
    if (task->time < 0 || task->time > end * (1 + rounding))
        return ns_fail_usage("--time %s lies outside the run, which goes from 0 to %s", ns_exact(task->time).text,
                             ns_exact(end).text);
    return NS_OK;
}

static ns_status write_probe(const ns_export_task *task, ns_snapshot *s, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_points points;
    if (task->line)
        NS_TRY(ns_points_on_line(&scratch, s->mesh, task->line, task->samples, &points));
    else
        NS_TRY(ns_points_read(&scratch, s->mesh, strcmp(task->points, "-") != 0 ? task->points : NULL, &points));
    NS_TRY(ns_snapshot_interpolate(s, wanted_time(task, s)));
    return ns_probe(s, &points, task->log, out);
}

/* Zeros on a boundary that the user has asked for could be taken for its stress. */
static void warn_of_other_facets(const ns_export_task *task, const ns_shear *shear, const bool *facets)
{
    int named = 0;
    for (int f = 0; f < task->record->mesh.facet_count; f++)
        named += facets[f];
    if (shear->stress && named > shear->facet_count)
        ns_warn(task->log,
                "--boundary: fluid crosses %d of the %d facets, so they are no walls and get no shear stress",
                named - shear->facet_count, named);
}

static ns_status write_grid(const ns_export_task *task, file_format format, const ns_grid *grid, FILE *out)
{
    const ns_series_target target = {task->path, task->every, task->log};
    if (is_series(format))
        return format == PVD ? ns_write_pvd(&target, grid, out) : ns_write_xdmf(&target, grid, out);
    const int level = nearest_level(task, grid->snapshot);
    NS_TRY(ns_grid_load(grid, level));
    return ns_write_vtu(grid, ns_snapshot_time(grid->snapshot, level), out);
}

/* The fields on the nodes of all cells, or of some facets. */
static ns_status write_nodes(const ns_export_task *task, file_format format, ns_snapshot *s, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *facets = NULL;
    ns_shear shear;
    ns_grid grid;
    if (task->boundary)
        NS_TRY(ns_find_named_facets(&scratch, task->record, task->boundary, &facets));
    NS_TRY(ns_shear_create(&scratch, s, facets, &shear));
    NS_TRY(ns_grid_create(&scratch, &shear, facets, &grid));
    if (task->sectors)
        NS_TRY(ns_revolve(&scratch, task->sectors, &grid));
    if (facets)
        warn_of_other_facets(task, &shear, facets);
    NS_TRY(ns_shear_add_means(&scratch, &shear, INFINITY, task->log));
    NS_TRY(ns_wall_field_create(&scratch, s, facets, &(ns_wall_field){0}));
    if (format == TSV) {
        NS_TRY(ns_snapshot_interpolate(s, wanted_time(task, s)));
        ns_shear_update(&shear);
        return ns_write_boundary_tsv(&shear, facets, out);
    }
    NS_TRY(ns_grid_add_fields(&scratch, &grid));
    return write_grid(task, format, &grid, out);
}

ns_status ns_export(const ns_export_task *task)
{
    NS_SCOPED ns_pool scratch = {0};
    file_format format = VTU;
    NS_TRY(choose_format(task, &format));
    NS_TRY(check_subject(task, format));
    NS_TRY(check_times(task, format));
    ns_output *output = NULL;
    FILE *out = NULL;
    ns_snapshot snapshot;
    NS_TRY(ns_output_open(&scratch, task->path, false, false, &output));
    if (!output->path && is_series(format))
        return ns_fail_usage("a .%s needs files beside it, so it cannot go to a pipe; use -o NAME.%s",
                             format_names[format], format_names[format]);
    NS_TRY(ns_output_stream(&scratch, output, &out));
    if (format == MSH) {
        NS_TRY(ns_snapshot_of_mesh(&scratch, task->record, &snapshot));
        NS_TRY(ns_write_msh(&snapshot, out));
    } else {
        NS_TRY(ns_snapshot_create(&scratch, task->record, task->quantity, &snapshot));
        snapshot.every = is_series(format) ? NS_MAX(task->every, 1) : 0;
        NS_TRY(is_probe(task) ? write_probe(task, &snapshot, out) : write_nodes(task, format, &snapshot, out));
    }
    return ns_output_commit_stream(output, out);
}
