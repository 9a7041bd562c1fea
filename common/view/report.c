#include "ns/view/report.h"

#include "plot.h"
#include "report_walls.h"
#include "streamlines.h"

#include "ns/base/markup.h"
#include "ns/view/info.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum { MAX_LEVELS = 100 };

/* What is kept of each level: the estimate's totals, and then these. */
enum { DOFS = NS_TOTAL_COUNT, STEPS, CELLS, GOAL, TOLERANCE, COLUMNS };

typedef struct run {
    const char *folder;
    int levels;
    double column[COLUMNS][MAX_LEVELS];
    ns_record *last;
    FILE *out;
} run;

static const char style[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:72rem;margin:2rem auto;padding:0 "
    "1rem}"
    "h1{font-size:1.4rem;overflow-wrap:anywhere}h2{font-size:1.15rem;margin-top:2.2rem;border-bottom:1px solid #d8dde4}"
    ".result{padding:.8rem 1.2rem;border-left:.4rem solid "
    "#b2182b;background:#fbf0f0}.met{border-color:#1f8a5b;background:#eef7f2}"
    ".result .remark{margin-top:.6rem;padding:.4rem "
    ".8rem;background:#fff4d6}.remark::first-letter{text-transform:uppercase}"
    ".result b{font-size:1.7rem}.result p{margin:.2rem 0}figure{margin:1rem 0}figcaption{color:#4a5566;font-size:.9rem}"
    "img{max-width:100%}.grid{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(26rem,100%),1fr));gap:0 "
    "1.5rem}"
    ".wide,pre{overflow-x:auto}table{border-collapse:collapse;font-variant-numeric:tabular-nums;font-size:.9rem}"
    "td,th{padding:.15rem .7rem;text-align:right;white-space:nowrap}tr:nth-child(even){background:#f3f5f8}"
    "pre{background:#f3f5f8;padding:.8rem;font-size:.85rem}";

static ns_status level_file(ns_pool *pool, const run *r, int level, const char *name, const char **path)
{
    return ns_format(pool, path, "%s/level-%02d/%s.h5", r->folder, level, name);
}

/* Those in summary.tsv, since a run that was cut short by a lower limit keeps its later folders. */
static ns_status count_levels(run *r)
{
    enum { LARGEST_SUMMARY = 1 << 20 };
    NS_SCOPED ns_pool scratch = {0};
    const char *path = NULL;
    char *text = NULL;
    ptrdiff_t size = 0;
    int rows = MAX_LEVELS;
    NS_TRY(ns_format(&scratch, &path, "%s/summary.tsv", r->folder));
    if (!access(path, R_OK)) {
        NS_TRY(ns_read_file(&scratch, path, LARGEST_SUMMARY, &text, &size));
        rows = -1; /* the first line is the header */
        for (const char *c = text; *c; c++)
            rows += *c == '\n';
    }
    for (; r->levels < NS_MIN(rows, MAX_LEVELS); r->levels++) {
        NS_TRY(level_file(&scratch, r, r->levels, "estimate", &path));
        if (access(path, F_OK))
            break;
    }
    return r->levels ? NS_OK
                     : ns_fail("%s has no level-00/estimate.h5; name the folder of a run by ns-adapt", r->folder);
}

/* Fills a level's columns, and leaves its record in r->last. */
static ns_status read_level(ns_pool *pool, run *r, int level, const ns_words *overrides)
{
    const char *path = NULL;
    NS_TRY(level_file(pool, r, level, "marks", &path));
    if (access(path, F_OK))
        NS_TRY(level_file(pool, r, level, "estimate", &path));
    NS_TRY(ns_record_read(pool, path, &r->last));
    const ns_record *l = r->last;
    if (l->kind < NS_STAGE_ESTIMATE)
        return ns_fail("%s is a %s file under another name; run ns-adapt again", path, ns_kind_names[l->kind]);
    NS_TRY(ns_record_override(pool, r->last, overrides, l->kind));
    const double more[] = {ns_pair_size(&l->mesh, 2), l->series.steps, l->mesh.cell_count, l->series.goal,
                           l->c.adapt.tolerance};
    for (int i = 0; i < COLUMNS; i++)
        r->column[i][level] = i < DOFS ? l->estimate.total[i] : more[i - DOFS];
    return NS_OK;
}

/* The page's head, and the box with the goal, the verdict and the caveats. */
static ns_status write_result(const run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_record *l = r->last;
    const char *result = NULL;
    ns_words remarks;
    NS_TRY(ns_info_claim(&scratch, l, &result));
    NS_TRY(ns_info_remarks(&scratch, l, &remarks));
    fprintf(r->out,
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
            "content=\"width=device-width\"><meta name=\"generator\" content=\"ns-report " NS_VERSION
            "\"><style>%s</style><title>",
            style);
    ns_print_escaped(l->c.source.name, r->out);
    fputs("</title></head><body>\n<h1>", r->out);
    ns_print_escaped(l->c.source.name, r->out);
    const int headline = (int)strcspn(result, ",:");
    fprintf(r->out, "</h1>\n<div class=\"result%s\"><p><b>%.*s</b></p><p>%s.</p><p>The goal is ",
            ns_record_verdict(l) == NS_VERDICT_CONVERGED ? " met" : "", headline, result, result + headline + 2);
    for (int i = 0; i < l->c.goal_count; i++) {
        fputs(i ? " + <i>" : "<i>", r->out);
        ns_print_escaped(l->c.term[i].name, r->out);
        fputs("</i>", r->out);
    }
    fprintf(r->out, ", after %d level%s, on %d dofs", r->levels, r->levels > 1 ? "s" : "", ns_pair_size(&l->mesh, 2));
    if (l->c.flow.steady)
        fputs(" of a steady flow.</p>", r->out);
    else
        fprintf(r->out, " and %d steps.</p>", l->series.steps);
    for (int i = 0; i < remarks.count; i++) {
        fputs("<p class=\"remark\">", r->out);
        ns_print_escaped(remarks.word[i], r->out);
        fputs(".</p>", r->out);
    }
    fputs("</div>\n", r->out);
    return NS_OK;
}

static void end_figure(const run *r, const char *caption, const char *name)
{
    fprintf(r->out, "<figcaption>%s", caption);
    ns_print_escaped(name, r->out);
    fputs("</figcaption></figure>\n", r->out);
}

static ns_status chart(const run *r, const ns_graph *c, const char *caption, const char *name)
{
    fputs("<figure>", r->out);
    NS_TRY(ns_plot_chart(c, r->out));
    end_figure(r, caption, name);
    return NS_OK;
}

static ns_status write_convergence(const run *r)
{
    static const int shown[] = {NS_E, NS_E_h, NS_E_k, NS_E_c, NS_E_d, NS_eta};
    const bool enriched = !isnan(r->column[NS_eta][0]);
    const ns_curve goal[] = {{"goal", r->column[GOAL], 1}, {"corrected", r->column[NS_corrected], 1}};
    const ns_curve parts[] = {
        {"E", r->column[NS_E], 1},     {"E_h", r->column[NS_E_h], 1},          {"E_d", r->column[NS_E_d], 1},
        {"E_c", r->column[NS_E_c], 1}, {"tolerance", r->column[TOLERANCE], 1}, {"E_k", r->column[NS_E_k], 1}};
    const int shown_parts = NS_COUNT(parts) - r->last->c.flow.steady;
    fputs("<h2>Convergence</h2><div class=\"grid\">\n", r->out);
    NS_TRY(chart(r,
                 &(ns_graph){"dofs", true, false, true, r->levels, 1 + (enriched && ns_record_corrects(r->last)),
                             r->column[DOFS], goal, .bar = r->column[NS_E]},
                 "The goal on each level, with its error bar E.", ""));
    NS_TRY(chart(r, &(ns_graph){"dofs", true, true, true, r->levels, shown_parts, r->column[DOFS], .curve = parts},
                 r->last->c.flow.steady
                     ? "E and its parts: the mesh (h), the solver (c) and the data (d)."
                     : "E and its parts: the mesh (h), the steps (k), the splitting (c) and the data (d).",
                 ""));
    fputs("</div><div class=\"wide\"><table><tr><th>level<th>cells<th>dofs<th>steps<th>goal", r->out);
    for (int i = 0; i < NS_COUNT(shown) - !enriched; i++)
        fprintf(r->out, "<th>%s", ns_total_names[shown[i]]);
    for (int level = 0; level < r->levels; level++) {
        fprintf(r->out, "\n<tr><td>%d<td>%.0f<td>%.0f<td>%.0f<td>%#.9g", level, r->column[CELLS][level],
                r->column[DOFS][level], r->column[STEPS][level], r->column[GOAL][level]);
        for (int i = 0; i < NS_COUNT(shown) - !enriched; i++)
            fprintf(r->out, "<td>%.2e", r->column[shown[i]][level]);
    }
    fputs("</table></div>\n", r->out);
    return NS_OK;
}

static void write_steady_monitors(const run *r)
{
    const ns_record *l = r->last;
    if (l->series.columns == 1)
        return;
    fputs("<h2>Monitors</h2><p>On the last level. They have no error bar.</p><table>", r->out);
    for (int i = 1; i < l->series.columns; i++) {
        fputs("\n<tr><th>", r->out);
        ns_print_escaped(l->c.term[l->c.goal_count + i - 1].name, r->out);
        fprintf(r->out, "<td>%#.9g", l->series.value[i]);
    }
    fputs("</table>\n", r->out);
}

static ns_status write_series(const run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_record *l = r->last;
    const ns_series *s = &l->series;
    double *step;
    NS_NEW(&scratch, step, s->steps);
    for (int n = 1; n <= s->steps; n++)
        step[n - 1] = ns_series_step(s, n);
    fputs("<h2>In time, on the last level</h2><div class=\"grid\">\n", r->out);
    for (int i = 0; i < s->columns; i++)
        NS_TRY(chart(r,
                     &(ns_graph){"t", .points = s->steps + 1, .curve_count = 1, .x = s->time,
                                 .curve = &(ns_curve){NULL, s->value + i, s->columns}},
                     i ? "The monitor " : "The goal's terms at each time.",
                     i ? l->c.term[l->c.goal_count + i - 1].name : ""));
    NS_TRY(chart(r,
                 &(ns_graph){"t", .log_y = true, .points = s->steps, .curve_count = 1, .x = s->time + 1,
                             .curve = &(ns_curve){NULL, step, 1}},
                 "The step size.", ""));
    fputs("</div>\n", r->out);
    return NS_OK;
}

static ns_status picture(const run *r, const ns_canvas *canvas, const ns_snapshot *s, const char *name,
                         ns_shading shading, const char *caption)
{
    fputs("<figure>", r->out);
    NS_TRY(ns_plot_field(canvas, s, ns_snapshot_field(s, name), shading, NULL, r->out));
    end_figure(r, caption, "");
    return NS_OK;
}

static ns_status write_streamlines(const run *r, const ns_canvas *canvas, const ns_snapshot *s)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_strokes lines;
    NS_TRY(ns_trace_streamlines(&scratch, canvas, s, &lines));
    fputs("<figure>", r->out);
    NS_TRY(ns_plot_field(canvas, s, ns_snapshot_field(s, "velocity"), NS_SHADE_SIZE, &lines, r->out));
    fprintf(r->out, "<figcaption>The speed%s%s%s.</figcaption></figure>\n",
            s->record->c.flow.steady ? "" : " at the end time", lines.count ? ", with streamlines" : "",
            lines.count && s->mesh->dim == 3 ? " of the velocity within the slice" : "");
    return NS_OK;
}

/* The last level's primal and dual. The snapshot has no levels if its histories were dropped. */
static ns_status open_flow(ns_pool *pool, const run *r, ns_snapshot *s)
{
    const char *path = NULL;
    ns_record *dual = NULL;
    *s = (ns_snapshot){0};
    NS_TRY(level_file(pool, r, r->levels - 1, "dual", &path));
    if (access(path, F_OK))
        return NS_OK;
    NS_TRY(ns_record_read(pool, path, &dual));
    if (dual->kind != NS_STAGE_DUAL || dual->fingerprint != r->last->fingerprint ||
        dual->mesh.cell_count != r->last->mesh.cell_count)
        return ns_fail("%s does not belong to the estimate beside it; run ns-adapt again", path);
    return ns_snapshot_create(pool, dual, s);
}

static ns_status write_flow(const run *r, const ns_canvas *canvas, ns_snapshot *s)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *caption = NULL, *when = "";
    const ns_record *dual = s->record;
    const bool steady = dual->c.flow.steady;
    NS_TRY(ns_snapshot_load(s, s->levels - 1));
    NS_TRY(write_streamlines(r, canvas, s));
    NS_TRY(
        picture(r, canvas, s, "pressure", NS_SHADE_SIZE, steady ? "The pressure." : "The pressure at the end time."));
    NS_TRY(picture(r, canvas, s, "vorticity", dual->mesh.dim == 2 ? NS_SHADE_SIGN : NS_SHADE_SIZE,
                   steady ? "The vorticity." : "The vorticity at the end time."));
    int level = 0; /* where the goal's first window opens */
    while (level < s->levels - 2 && dual->series.time[level] < dual->c.term[0].from)
        level++;
    NS_TRY(ns_snapshot_load(s, level));
    if (!steady)
        NS_TRY(ns_format(&scratch, &when, " at t = %g", dual->series.time[level]));
    NS_TRY(ns_format(&scratch, &caption, "The dual's speed%s: how much a force at each place would change the goal.",
                     when));
    return picture(r, canvas, s, "dual_velocity", NS_SHADE_SIZE, caption);
}

static ns_status write_pictures(const run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_canvas canvas;
    ns_snapshot s, flow;
    NS_TRY(ns_snapshot_create(&scratch, r->last, &s));
    NS_TRY(open_flow(&scratch, r, &flow));
    NS_TRY(ns_canvas_create(&scratch, s.mesh, &canvas));
    fprintf(r->out, "<h2>The last level%s</h2><div%s>\n",
            r->last->mesh.dim == 3 ? ", in a slice through the middle" : "",
            canvas.width < 2 * canvas.height ? " class=\"grid\"" : "");
    NS_TRY(picture(r, &canvas, &s, "", NS_SHADE_MESH, "The mesh."));
    if (flow.levels)
        NS_TRY(write_flow(r, &canvas, &flow));
    else
        fputs("<p>This level's histories were dropped, so there are no pictures of the flow.</p>", r->out);
    NS_TRY(picture(r, &canvas, &s, "indicator", NS_SHADE_LOG, "Each cell's error indicator, as a power of ten."));
    fputs("</div>\n", r->out);
    return flow.levels ? ns_report_walls(&scratch, &flow, r->out) : NS_OK;
}

ns_status ns_report(const char *folder, const ns_words *overrides, FILE *out)
{
    NS_SCOPED ns_pool last = {0};
    run r = {.folder = folder, .out = out};
    NS_TRY(count_levels(&r));
    for (int level = 0; level < r.levels; level++) {
        ns_pool_clear(&last);
        NS_TRY(read_level(&last, &r, level, level + 1 == r.levels ? overrides : &(ns_words){0}));
    }
    NS_TRY(write_result(&r));
    NS_TRY(write_convergence(&r));
    if (r.last->c.flow.steady)
        write_steady_monitors(&r);
    else
        NS_TRY(write_series(&r));
    NS_TRY(write_pictures(&r));
    fputs("<h2>The case</h2><pre>", out);
    ns_print_escaped(r.last->c.source.text, out);
    for (int i = 0; i < r.last->c.source.overrides.count; i++) {
        fputs("\n--set ", out);
        ns_print_escaped(r.last->c.source.overrides.word[i], out);
    }
    fputs("</pre></body></html>\n", out);
    return NS_OK;
}
