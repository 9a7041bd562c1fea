#include "report_walls.h"

#include "outline.h"
#include "plot.h"
#include "shear.h"
#include "wall_field.h"

#include "ns/base/markup.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CHARTS = 6 }; /* each takes a run of gnuplot */
enum { AT_END, MEAN, MEAN_SIZE, CURVES };

/* Of the history, for the means. So much is read in about half a second. */
static const double most_bytes = 4e8;

/* A field on walls, as the report shows it. */
typedef struct subject {
    const ns_snapshot *snapshot;
    const bool *wall;      /* [facets] */
    const ns_shear *shear; /* if it is the shear stress */
    const ns_field *field; /* for the views of a solid; without a shear stress, also for the charts */
    ns_shading shading;
    const char *name; /* of that field */
} subject;

static bool has_means(const subject *w)
{
    return w->shear && w->shear->mean;
}

static void curves_at(const subject *w, const ns_station *p, double value[CURVES])
{
    const ns_shear *shear = w->shear;
    value[AT_END] = shear ? ns_dot3(shear->stress + 3 * p->node, p->tangent) : w->field->value[p->node];
    value[MEAN] = shear && shear->mean ? ns_dot3(shear->mean + 3 * p->node, p->tangent) : 0;
    value[MEAN_SIZE] = shear && shear->mean ? shear->mean_size[p->node] : 0;
}

/* The largest value of any of the curves. */
static double size_at(const subject *w, const ns_station *p)
{
    double value[CURVES];
    curves_at(w, p, value);
    return fmax(fabs(value[AT_END]), value[MEAN_SIZE]);
}

static int descending(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

/* Both fields are infinite at many corners, and would flatten the rest of a chart. So that ends at a few times the size
 * that only a small share of the wall's length exceeds. */
static double chart_limit(const subject *w, const ns_outline *o)
{
    enum { SAMPLES = 200, SPIKES = 8, HEADROOM = 3 };
    double size[SAMPLES];
    const ns_station *p = o->station, *last = p + o->count - 1;
    for (int i = 0; i < SAMPLES; i++) {
        while (p < last && p[0].distance + p[1].distance < last->distance * (2 * i + 1) / SAMPLES)
            p++;
        size[i] = size_at(w, p);
    }
    qsort(size, SAMPLES, sizeof *size, descending);
    return HEADROOM * size[SPIKES];
}

static double peak_of(const subject *w, const ns_outline *o)
{
    double peak = 0;
    for (int i = 0; i < o->count; i++)
        peak = fmax(peak, size_at(w, &o->station[i]));
    return peak;
}

static void write_caption(const subject *w, const ns_outline *o, bool cut_off, FILE *out)
{
    const ns_snapshot *s = w->snapshot;
    const int first = o->station[0].node, last = o->station[o->count - 1].node;
    fputs("<figcaption>The wall <i>", out);
    ns_print_escaped(o->name, out);
    fprintf(out, "</i> from %s ", ns_place_text(2, s->x[first]).text);
    if (first == last)
        fputs("once around, with the fluid on the left.", out);
    else
        fprintf(out, "to %s.", ns_place_text(2, s->x[last]).text);
    if (cut_off)
        fprintf(out, " A peak of size %.3g is cut off.", peak_of(w, o));
    fputs("</figcaption></figure>\n", out);
}

/* Against x if that grows all along the wall, as in published plots; otherwise against the distance. */
static ns_status write_chart(const subject *w, const ns_outline *o, ns_page *page)
{
    const double least_slope = 0.5; /* dx over the distance; a steeper piece would be squeezed */
    NS_SCOPED ns_pool scratch = {0};
    double *x, (*value)[CURVES];
    bool against_x = true;
    NS_NEW(&scratch, x, o->count);
    NS_NEW(&scratch, value, o->count);
    for (int i = 0; i < o->count; i++)
        against_x &= o->station[i].tangent[0] > least_slope;
    for (int i = 0; i < o->count; i++) {
        x[i] = against_x ? w->snapshot->x[o->station[i].node][0] : o->station[i].distance;
        curves_at(w, &o->station[i], value[i]);
    }
    const ns_curve curves[CURVES] = {{has_means(w) ? "at the end" : NULL, &value[0][AT_END], CURVES},
                                     {"mean", &value[0][MEAN], CURVES},
                                     {"mean magnitude", &value[0][MEAN_SIZE], CURVES}};
    const double limit = chart_limit(w, o);
    fputs("<figure>", page->out);
    NS_TRY(ns_plot_chart(&(ns_graph){against_x ? "x" : "distance along the wall", .points = o->count,
                                     .curve_count = has_means(w) ? CURVES : 1, .x = x, .curve = curves, .limit = limit},
                         page));
    write_caption(w, o, limit > 0 && peak_of(w, o) > limit, page->out);
    return NS_OK;
}

static ns_status write_charts(const subject *w, ns_page *page)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_outline *outline = NULL;
    double *peak;
    int count = 0;
    NS_TRY(ns_trace_outlines(&scratch, w->snapshot, w->wall, &outline, &count));
    NS_NEW(&scratch, peak, count);
    for (int i = 0; i < count; i++)
        peak[i] = peak_of(w, &outline[i]);
    if (count > MOST_CHARTS)
        fprintf(page->out, " These are the %d of the %d walls with the highest values; ns-export --boundary gives any.",
                MOST_CHARTS, count);
    fputs("</p><div class=\"grid\">\n", page->out);
    for (int shown = 0; shown < NS_MIN(count, MOST_CHARTS); shown++) {
        int highest = 0;
        for (int i = 1; i < count; i++)
            highest = peak[i] > peak[highest] ? i : highest;
        peak[highest] = -1;
        NS_TRY(write_chart(w, &outline[highest], page));
    }
    return NS_OK;
}

static ns_status write_views(const subject *w, ns_page *page)
{
    fputs(" Each wall is seen from the fluid, so those in front of the fluid are cut away.</p><div class=\"grid\">\n",
          page->out);
    for (int behind = 0, shown = 0; behind < 2; behind++) {
        NS_SCOPED ns_pool scratch = {0};
        ns_canvas canvas;
        bool visible = false; /* a flat wall shows from one side only */
        NS_TRY(ns_wall_canvas_create(&scratch, w->snapshot, w->wall, behind, &canvas));
        for (int at = 0; at < canvas.width * canvas.height; at++)
            visible |= canvas.cell[at] >= 0;
        if (!visible)
            continue;
        fputs("<figure>", page->out);
        NS_TRY(ns_plot_field(&canvas, w->snapshot, w->field, w->shading, NULL, page));
        fprintf(page->out, "<figcaption>The %s%s.</figcaption></figure>\n", w->name,
                shown++ ? ", from the opposite side" : "");
    }
    return NS_OK;
}

/* After the start of a paragraph. */
static ns_status write_figures(const subject *w, ns_page *page)
{
    NS_TRY(w->snapshot->mesh->dim == 2 ? write_charts(w, page) : write_views(w, page));
    fputs("</div>\n", page->out);
    return NS_OK;
}

ns_status ns_report_walls(ns_pool *pool, ns_snapshot *s, ns_page *page)
{
    ns_shear w;
    NS_TRY(ns_shear_create(pool, s, NULL, &w));
    if (!w.facet_count)
        return NS_OK;
    NS_TRY(ns_shear_add_means(pool, &w, most_bytes, NULL));
    NS_TRY(ns_snapshot_read(s, s->levels - 1, s->state));
    ns_shear_update(&w);
    fputs("<h2>Wall shear stress</h2><p>The tangential force per area that the fluid exerts on the walls, on the last "
          "level. It has no error bar.",
          page->out);
    if (w.mean)
        fprintf(page->out, " The means are over the time from %g to %g.", w.from, w.to);
    if (w.stride > 1)
        fprintf(page->out, " Here they use about one step in %d; those of ns-export use all.", w.stride);
    if (s->mesh->dim == 2)
        fputs(" The stress is positive where it points to the wall's far end, so it changes sign where the flow "
              "separates or "
              "reattaches.",
              page->out);
    return write_figures(
        &(subject){s, w.wall, &w, ns_snapshot_field(s, w.mean ? "mean_wall_shear_magnitude" : "wall_shear_stress"),
                   NS_SHADE_FROM_ZERO,
                   w.mean ? "mean magnitude of the wall shear stress" : "magnitude of the wall shear stress"},
        page);
}

ns_status ns_report_wall_sensitivity(ns_pool *pool, ns_snapshot *s, ns_page *page)
{
    ns_wall_field w;
    ns_wall_total *total = NULL;
    int count = 0;
    NS_TRY(ns_wall_field_create(pool, s, NULL, &w));
    if (!w.facet_count)
        return NS_OK;
    NS_TRY(ns_wall_totals(pool, s->record, s->quantity, &total, &count));
    fputs("<h2>Wall sensitivity</h2>", page->out);
    if (count)
        fputs("<table><tr><th>if this wall moves into the fluid<th>the goal changes, for each unit of distance, by",
              page->out);
    for (int i = 0; i < count; i++) {
        fputs("\n<tr><td>", page->out);
        ns_print_escaped(total[i].name, page->out);
        fprintf(page->out, "<td>%#.5g%s", total[i].change, i + 1 < count ? "" : "</table>");
    }
    fputs("<p>How much the goal grows if a piece of wall moves into the fluid, for each unit of its area and of the "
          "distance. It "
          "has no error bar.",
          page->out);
    return write_figures(
        &(subject){s, w.wall, NULL, ns_snapshot_field(s, "wall_sensitivity"), NS_SHADE_SIGN, "wall sensitivity"}, page);
}
