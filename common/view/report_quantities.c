#include "report_quantities.h"

#include "plot.h"

#include "ns/base/markup.h"
#include "ns/flow/signal.h"
#include "ns/view/info.h"

#include <math.h>

/* What is kept of each level: the estimate's totals, and then these. */
enum { LEVEL = NS_TOTAL_COUNT, DOFS, STEPS, CELLS, VALUE, TOLERANCE, COLUMNS };
_Static_assert((int)COLUMNS == (int)NS_COURSE_COLUMNS, "a course has room for each column");

void ns_course_add(ns_course *course, const ns_record *r, int q)
{
    const double more[] = {
        r->level,           ns_pair_size(&r->mesh, 2), r->series.steps,
        r->mesh.cell_count, r->series.result[q],       ns_quantity_tolerance(&r->c.quantity[q], r->series.result[q])};
    for (int i = 0; i < COLUMNS; i++)
        course->column[i][course->levels] = i < LEVEL ? r->findings[q].estimate.total[i] : more[i - LEVEL];
    course->levels++;
}

static void print_between(const char *before, const char *text, const char *after, FILE *out)
{
    fputs(before, out);
    ns_print_escaped(text, out);
    fputs(after, out);
}

static void describe_goal(const ns_record *r, int levels, FILE *out)
{
    fputs("<p>The goal is ", out);
    if (ns_quantity_is_extreme(r->c.quantity))
        fputs(r->c.term->when == NS_WHEN_MAX ? "the maximum of " : "the minimum of ", out);
    for (int i = 0; i < r->c.goal_count; i++)
        print_between(i ? " + <i>" : "<i>", r->c.term[i].name, "</i>", out);
    fprintf(out, ", after %d level%s, on %d dofs", levels, levels > 1 ? "s" : "", ns_pair_size(&r->mesh, 2));
    if (r->c.flow.steady)
        fputs(" of a steady flow.</p>", out);
    else
        fprintf(out, " and %d steps.</p>", r->series.steps);
}

/* The box with a quantity, its verdict and its caveats. */
static ns_status write_claim(const ns_record *r, int q, int levels, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_level level = ns_record_level(r, q);
    ns_claim claim;
    NS_TRY(ns_info_claim(&scratch, r, q, &claim));
    fprintf(out, "<div class=\"result%s\">",
            !ns_quantity_steers(level.quantity)                              ? " free"
            : ns_level_verdict(&level, r->next_dofs) == NS_VERDICT_CONVERGED ? " met"
                                                                             : "");
    print_between("<p><b>", claim.headline, "</b></p>", out);
    if (claim.rest[0])
        fprintf(out, "<p>%s.</p>", claim.rest + 2);
    if (!q)
        describe_goal(r, levels, out);
    for (int i = 0; i < claim.remarks.count; i++)
        print_between("<p class=\"remark\">", claim.remarks.word[i], ".</p>", out);
    fputs("</div>\n", out);
    return NS_OK;
}

static ns_status start_figure(const ns_graph *graph, ns_page *page)
{
    fputs("<figure>", page->out);
    NS_TRY(ns_plot_chart(graph, page));
    fputs("<figcaption>", page->out);
    return NS_OK;
}

static ns_status write_figure(const ns_graph *graph, const char *caption, ns_page *page)
{
    NS_TRY(start_figure(graph, page));
    fprintf(page->out, "%s</figcaption></figure>\n", caption);
    return NS_OK;
}

static ns_status write_convergence(const ns_record *r, int q, const ns_course *c, ns_page *page)
{
    static const int shown[] = {NS_E, NS_E_h, NS_E_k, NS_E_c, NS_E_d, NS_eta};
    const bool enriched = !isnan(c->column[NS_eta][0]);
    const ns_curve value[] = {{q ? "value" : "goal", c->column[VALUE], 1}, {"corrected", c->column[NS_corrected], 1}};
    ns_curve parts[NS_COUNT(shown)] = {{"E", c->column[NS_E], 1},
                                       {"E_h", c->column[NS_E_h], 1},
                                       {"E_d", c->column[NS_E_d], 1},
                                       {"E_c", c->column[NS_E_c], 1}};
    int part_count = 4;
    if (ns_quantity_steers(&r->c.quantity[q]))
        parts[part_count++] = (ns_curve){"tolerance", c->column[TOLERANCE], 1};
    if (!r->c.flow.steady)
        parts[part_count++] = (ns_curve){"E_k", c->column[NS_E_k], 1};
    print_between(q ? "<h2>Convergence of " : "<h2>Convergence", q ? r->c.quantity[q].name : "",
                  "</h2><div class=\"grid\">\n", page->out);
    NS_TRY(write_figure(
        &(ns_graph){"dofs", true, false, true, c->levels, 1 + (enriched && ns_record_corrects(r, q)), c->column[DOFS],
                    value, .bar = c->column[NS_E]},
        q ? "Its value on each level, with its error bar E." : "The goal on each level, with its error bar E.", page));
    NS_TRY(write_figure(&(ns_graph){"dofs", true, true, true, c->levels, part_count, c->column[DOFS], .curve = parts},
                        r->c.flow.steady
                            ? "E and its parts: the mesh (h), the solver (c) and the data (d)."
                            : "E and its parts: the mesh (h), the steps (k), the splitting (c) and the data (d).",
                        page));
    fprintf(page->out, "</div><div class=\"wide\"><table><tr><th>level<th>cells<th>dofs<th>steps<th>%s", value->title);
    for (int i = 0; i < NS_COUNT(shown) - !enriched; i++)
        fprintf(page->out, "<th>%s", ns_total_names[shown[i]]);
    for (int row = 0; row < c->levels; row++) {
        fprintf(page->out, "\n<tr><td>%.0f<td>%.0f<td>%.0f<td>%.0f<td>%#.9g", c->column[LEVEL][row],
                c->column[CELLS][row], c->column[DOFS][row], c->column[STEPS][row], c->column[VALUE][row]);
        for (int i = 0; i < NS_COUNT(shown) - !enriched; i++)
            fprintf(page->out, "<td>%.2e", c->column[shown[i]][row]);
    }
    fputs("</table></div>\n", page->out);
    return NS_OK;
}

static void write_sensitivities(const ns_record *r, FILE *out)
{
    const ns_words *constants = &r->c.sensitivity.constants;
    if (!constants->count)
        return;
    fputs("<h2>Sensitivities</h2><p>Derivatives by the constants, on the last level. They have no error bar. Their "
          "change "
          "from the level before is a guide to their accuracy.</p><table><tr><th>of<th>by<th>derivative<th>change",
          out);
    for (int q = 0; q < r->c.quantity_count; q++)
        for (int i = 0; r->c.quantity[q].estimated && i < constants->count; i++) {
            const ns_findings *f = &r->findings[q];
            print_between("\n<tr><td>", r->c.quantity[q].name, "<td>", out);
            fprintf(out, "%s<td>%#.6g<td>", constants->word[i], f->sensitivity[i]);
            if (f->earlier_sensitivity)
                fprintf(out, "%+.1e", f->sensitivity[i] - f->earlier_sensitivity[i]);
        }
    fputs("</table>\n", out);
}

static void write_steady_monitors(const ns_record *r, FILE *out)
{
    bool any = false;
    for (int q = 1; q < r->c.quantity_count; q++) {
        if (r->c.quantity[q].estimated)
            continue;
        if (!any)
            fputs("<h2>Monitors</h2><p>On the last level. They have no error bar.</p><table>", out);
        any = true;
        print_between("\n<tr><th>", r->c.quantity[q].name, "<td>", out);
        fprintf(out, "%#.9g", r->series.value[q]);
    }
    fputs(any ? "</table>\n" : "", out);
}

static ns_status write_signal(const ns_record *r, int q, ns_page *page)
{
    const ns_series *s = &r->series;
    const ns_quantity *quantity = &r->c.quantity[q];
    const ns_peaks *peaks = &r->findings[q].peaks;
    ns_cycle cycle;
    NS_TRY(start_figure(&(ns_graph){"t", .points = s->steps + 1, .curve_count = 1, .x = s->time,
                                    .curve = &(ns_curve){NULL, s->value + q, s->columns}},
                        page));
    print_between(q ? "The monitor " : "The goal's terms at each time", q ? quantity->name : "", ".", page->out);
    if (peaks->count)
        fprintf(page->out, " The %s is %.7g, at t = %.6g%s.",
                quantity->term->when == NS_WHEN_MAX ? "maximum" : "minimum", peaks->peak->value, peaks->peak->time,
                quantity->estimated ? "" : ", with no error bar");
    if (quantity->estimated && peaks->count > 1)
        fprintf(page->out, " Its error bar allows for %d rival peak%s, the nearest of %.7g at t = %.6g.",
                peaks->count - 1, peaks->count > 2 ? "s" : "", peaks->peak[1].value, peaks->peak[1].time);
    if (ns_find_cycle(s, q, &cycle))
        fprintf(
            page->out,
            " Its last period has the mean %.6g, the amplitude %.6g and the frequency %.6g. These have no error bar.",
            cycle.mean, cycle.amplitude, cycle.frequency);
    fputs("</figcaption></figure>\n", page->out);
    return NS_OK;
}

static ns_status write_series(const ns_record *r, ns_page *page)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_series *s = &r->series;
    double *step;
    NS_NEW(&scratch, step, s->steps);
    for (int n = 1; n <= s->steps; n++)
        step[n - 1] = ns_series_step(s, n);
    fputs("<h2>In time, on the last level</h2><div class=\"grid\">\n", page->out);
    for (int q = 0; q < s->columns; q++)
        NS_TRY(write_signal(r, q, page));
    NS_TRY(write_figure(&(ns_graph){"t", .log_y = true, .points = s->steps, .curve_count = 1, .x = s->time + 1,
                                    .curve = &(ns_curve){NULL, step, 1}},
                        "The step size.", page));
    fputs("</div>\n", page->out);
    return NS_OK;
}

ns_status ns_report_quantities(const ns_record *r, const ns_course *course, ns_page *page)
{
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated)
            NS_TRY(write_claim(r, q, course->levels, page->out));
    write_sensitivities(r, page->out);
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated)
            NS_TRY(write_convergence(r, q, &course[q], page));
    if (!r->c.flow.steady)
        return write_series(r, page);
    write_steady_monitors(r, page->out);
    return NS_OK;
}
