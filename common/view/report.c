#include "ns/view/report.h"

#include "plot.h"
#include "report_quantities.h"
#include "report_walls.h"
#include "streamlines.h"

#include "ns/base/markup.h"

#include <string.h>
#include <unistd.h>

typedef struct run {
    const char *folder;
    int levels;
    ns_record *last;
    ns_course *course; /* [quantities] */
    ns_page *page;
} run;

static const char style[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:72rem;margin:2rem auto;padding:0 "
    "1rem}"
    "h1{font-size:1.4rem;overflow-wrap:anywhere}h2{font-size:1.15rem;margin-top:2.2rem;border-bottom:1px solid #d8dde4}"
    ".result{margin-bottom:.6rem;padding:.8rem 1.2rem;border-left:.4rem solid "
    "#b2182b;background:#fbf0f0}.met{border-color:#1f8a5b;background:#eef7f2}"
    ".free{border-color:#4a5566;background:#f3f5f8}"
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
    int rows = NS_REPORT_LEVELS;
    NS_TRY(ns_format(&scratch, &path, "%s/summary.tsv", r->folder));
    if (!access(path, R_OK)) {
        NS_TRY(ns_read_file(&scratch, path, LARGEST_SUMMARY, &text, &size));
        rows = -1; /* the first line is the header */
        for (const char *c = text; *c; c++)
            rows += *c == '\n';
    }
    for (; r->levels < NS_MIN(rows, NS_REPORT_LEVELS); r->levels++) {
        NS_TRY(level_file(&scratch, r, r->levels, "estimate", &path));
        if (access(path, F_OK))
            break;
    }
    return r->levels ? NS_OK
                     : ns_fail("%s has no level-00/estimate.h5; name the folder of a run by ns-adapt", r->folder);
}

static ns_status read_level(ns_pool *pool, const run *r, int level, const ns_words *overrides, ns_record **record)
{
    const char *path = NULL;
    NS_TRY(level_file(pool, r, level, "marks", &path));
    if (access(path, F_OK))
        NS_TRY(level_file(pool, r, level, "estimate", &path));
    NS_TRY(ns_record_read(pool, path, record));
    if ((*record)->kind < NS_STAGE_ESTIMATE)
        return ns_fail("%s is a %s file under another name; run ns-adapt again", path, ns_kind_names[(*record)->kind]);
    return ns_record_override(pool, *record, overrides, (*record)->kind);
}

static ns_status read_levels(ns_pool *pool, run *r, const ns_words *overrides)
{
    NS_TRY(read_level(pool, r, r->levels - 1, overrides, &r->last));
    NS_NEW(pool, r->course, r->last->c.quantity_count);
    for (int level = 0; level < r->levels; level++) {
        NS_SCOPED ns_pool scratch = {0};
        ns_record *record = r->last;
        if (level + 1 < r->levels)
            NS_TRY(read_level(&scratch, r, level, &(ns_words){0}, &record));
        for (int q = 0; q < NS_MIN(r->last->c.quantity_count, record->c.quantity_count); q++)
            if (record->c.quantity[q].estimated && !strcmp(record->c.quantity[q].name, r->last->c.quantity[q].name))
                ns_course_add(&r->course[q], record, q);
    }
    return NS_OK;
}

static void write_head(const run *r)
{
    fprintf(r->page->out,
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
            "content=\"width=device-width\"><meta name=\"generator\" content=\"ns-report " NS_VERSION
            "\"><style>%s</style><title>",
            style);
    ns_print_escaped(r->last->c.source.name, r->page->out);
    fputs("</title></head><body>\n<h1>", r->page->out);
    ns_print_escaped(r->last->c.source.name, r->page->out);
    fputs("</h1>\n", r->page->out);
}

static ns_status picture(const run *r, const ns_canvas *canvas, const ns_snapshot *s, const char *name,
                         ns_shading shading, const char *caption)
{
    fputs("<figure>", r->page->out);
    NS_TRY(ns_plot_field(canvas, s, ns_snapshot_field(s, name), shading, NULL, r->page));
    fprintf(r->page->out, "<figcaption>%s</figcaption></figure>\n", caption);
    return NS_OK;
}

static ns_status write_streamlines(const run *r, const ns_canvas *canvas, const ns_snapshot *s)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_strokes lines;
    NS_TRY(ns_trace_streamlines(&scratch, canvas, s, &lines));
    fputs("<figure>", r->page->out);
    NS_TRY(ns_plot_field(canvas, s, ns_snapshot_field(s, "velocity"), NS_SHADE_SIZE, &lines, r->page));
    fprintf(r->page->out, "<figcaption>The speed%s%s%s.</figcaption></figure>\n",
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
    return ns_snapshot_create(pool, dual, 0, s);
}

static ns_status write_flow(const run *r, const ns_canvas *canvas, ns_snapshot *s)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *caption = NULL, *when = "";
    const ns_record *dual = s->record;
    const bool steady = dual->c.flow.steady;
    NS_TRY(ns_snapshot_load_flow(s, s->levels - 1));
    NS_TRY(write_streamlines(r, canvas, s));
    NS_TRY(
        picture(r, canvas, s, "pressure", NS_SHADE_SIZE, steady ? "The pressure." : "The pressure at the end time."));
    NS_TRY(picture(r, canvas, s, "vorticity", dual->mesh.dim == 2 ? NS_SHADE_SIGN : NS_SHADE_SIZE,
                   steady ? "The vorticity." : "The vorticity at the end time."));
    const int level = ns_opening_level(dual, 0);
    NS_TRY(ns_snapshot_load_dual(s, level));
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
    NS_TRY(ns_snapshot_create(&scratch, r->last, 0, &s));
    NS_TRY(open_flow(&scratch, r, &flow));
    NS_TRY(ns_canvas_create(&scratch, s.mesh, &canvas));
    fprintf(r->page->out, "<h2>The last level%s</h2><div%s>\n",
            r->last->mesh.dim == 3 ? ", in a slice through the middle" : "",
            canvas.width < 2 * canvas.height ? " class=\"grid\"" : "");
    NS_TRY(picture(r, &canvas, &s, "", NS_SHADE_MESH, "The mesh."));
    if (flow.levels)
        NS_TRY(write_flow(r, &canvas, &flow));
    else
        fputs("<p>This level's histories were dropped, so there are no pictures of the flow.</p>", r->page->out);
    NS_TRY(picture(r, &canvas, &s, "indicator", NS_SHADE_LOG, "Each cell's error indicator, as a power of ten."));
    fputs("</div>\n", r->page->out);
    if (flow.levels)
        NS_TRY(ns_report_walls(&scratch, &flow, r->page));
    return ns_report_wall_sensitivity(&scratch, &s, r->page);
}

ns_status ns_report(const char *folder, const ns_words *overrides, FILE *out)
{
    NS_SCOPED ns_pool last = {0};
    run r = {.folder = folder};
    NS_TRY(count_levels(&r));
    NS_TRY(read_levels(&last, &r, overrides));
    NS_TRY(ns_page_create(&last, &r.page));
    write_head(&r);
    NS_TRY(ns_report_quantities(r.last, r.course, r.page));
    NS_TRY(write_pictures(&r));
    fputs("<h2>The case</h2><pre>", r.page->out);
    ns_print_escaped(r.last->c.source.text, r.page->out);
    for (int i = 0; i < r.last->c.source.overrides.count; i++) {
        fputs("\n--set ", r.page->out);
        ns_print_escaped(r.last->c.source.overrides.word[i], r.page->out);
    }
    fputs("</pre></body></html>\n", r.page->out);
    return ns_page_print(r.page, out);
}
