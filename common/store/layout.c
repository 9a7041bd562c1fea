/* The datasets of a record. Each function both writes and reads its part, as the file's handle says. */
#include "layout.h"

#include "ns/fem/space.h"
#include "ns/mesh/axis.h"

#include <limits.h>
#include <string.h>

enum { MAX_LEVEL = 10000, CHECKSUM_KIND = 2 };

/* A case is stored as its text and overrides, and parsed again when it is read. */
static ns_status case_text(const ns_h5 *h5, ns_record *r)
{
    ns_case_text source = r->c.source;
    const char *overrides = "";
    if (h5->writing)
        NS_TRY(ns_join(h5->pool, &source.overrides, "\n", &overrides));
    NS_TRY(ns_h5_text(h5, "/case/name", &source.name));
    NS_TRY(ns_h5_text(h5, "/case/text", &source.text));
    NS_TRY(ns_h5_text(h5, "/case/overrides", &overrides));
    NS_TRY(ns_layout_tables(h5, &source));
    int first_format = h5->writing && !source.from_format_1 ? NS_FORMAT_VERSION : 1;
    if (ns_h5_has(h5, "/case/first_format", true))
        NS_TRY(ns_h5_int(h5, "/case/first_format", 1, NS_FORMAT_VERSION + 1, &first_format));
    if (h5->writing)
        return NS_OK;
    source.from_format_1 = first_format == 1;
    if (strlen(source.text) + strlen(overrides) > (size_t)2 * NS_MAX_CASE_BYTES)
        return ns_h5_damaged(h5, "/case/text", "is too long");
    for (char *rest = (char *)overrides; rest && *rest;)
        NS_TRY(ns_words_add(h5->pool, &source.overrides, strsep(&rest, "\n")));
    return ns_at(ns_case_parse(h5->pool, &source, &r->c), h5->name);
}

static ns_status geometry(const ns_h5 *h5, ns_geometry *g)
{
    if (!ns_h5_has(h5, "/geometry", g->kernel != NULL))
        return NS_OK;
    NS_TRY(ns_h5_text(h5, "/geometry/kernel", &g->kernel));
    NS_TRY(ns_h5_text(h5, "/geometry/text", &g->text));
    NS_TRY(ns_h5_double(h5, "/geometry/scale", &g->scale));
    return g->scale > 0 ? NS_OK : ns_h5_damaged(h5, "/geometry/scale", "is not positive");
}

/* An array of times, which must ascend strictly. */
static ns_status ascending(const ns_h5 *h5, const char *object, int count, double **times)
{
    NS_TRY(ns_h5_doubles(h5, object, count, 0, times));
    for (int i = 1; i < count; i++)
        if (!((*times)[i] > (*times)[i - 1]))
            return ns_h5_damaged(h5, object, "does not ascend");
    return NS_OK;
}

static ns_status loop(const ns_h5 *h5, ns_record *r)
{
    ns_step_plan *plan = &r->plan;
    NS_TRY(ns_h5_int(h5, "/loop/level", 0, MAX_LEVEL, &r->level));
    NS_TRY(ns_h5_double(h5, "/loop/first_step", &plan->first));
    NS_TRY(ns_h5_double(h5, "/loop/tol_k", &plan->tolerance));
    NS_TRY(ns_h5_rows(h5, "/loop/plan_until", 0, NS_MAX_STEPS, &plan->count));
    NS_TRY(ascending(h5, "/loop/plan_until", plan->count, &plan->until));
    NS_TRY(ns_h5_doubles(h5, "/loop/plan_step", plan->count, 0, &plan->size));
    for (int i = 0; i < plan->count; i++)
        if (plan->size[i] <= 0)
            return ns_h5_damaged(h5, "/loop/plan_step", "is not positive");
    return ns_h5_has(h5, "/loop/longest_step", true) ? ns_h5_double(h5, "/loop/longest_step", &plan->longest) : NS_OK;
}

/* What a thinned history needs to be completed. */
static ns_status thinning(const ns_h5 *h5, ns_series *s)
{
    enum { MOST_OUTLETS = 100000 };
    if (ns_h5_has(h5, "/series/kept", s->kept != NULL))
        NS_TRY(ns_h5_ints(h5, "/series/kept", s->steps + 1, 0, 0, 2, &s->kept));
    if (!ns_h5_has(h5, "/series/rise", s->outlets > 0))
        return NS_OK;
    NS_TRY(ns_h5_int(h5, "/series/outlets", 1, MOST_OUTLETS, &s->outlets));
    return ns_h5_doubles(h5, "/series/rise", s->steps + 1, s->outlets, &s->rise);
}

ns_status ns_layout_series(const ns_h5 *h5, int columns, ns_series *s)
{
    int levels = s->steps + 1;
    NS_TRY(ns_h5_rows(h5, "/series/time", 1, NS_MAX_STEPS + 1, &levels));
    s->steps = levels - 1;
    s->columns = columns;
    NS_TRY(ascending(h5, "/series/time", levels, &s->time));
    NS_TRY(ns_h5_doubles(h5, "/series/residual_norm", levels, 0, &s->residual));
    NS_TRY(ns_h5_doubles(h5, "/series/values", levels, columns, &s->value));
    NS_TRY(ns_h5_double(h5, "/series/smallest_step", &s->smallest_step));
    NS_TRY(thinning(h5, s));
    if (ns_h5_has(h5, "/series/results", true))
        NS_TRY(ns_h5_doubles(h5, "/series/results", columns, 0, &s->result));
    else
        NS_NEW(h5->pool, s->result, columns);
    return ns_h5_double(h5, "/goal", s->result);
}

/* For other readers: the step sizes, and the names of the columns of values. */
static ns_status series_extras(const ns_h5 *h5, const ns_record *r)
{
    NS_SCOPED ns_pool scratch = {0};
    double *step;
    NS_NEW(&scratch, step, r->series.steps);
    for (int n = 1; n <= r->series.steps; n++)
        step[n - 1] = ns_series_step(&r->series, n);
    const char *names = "goal";
    for (int i = 1; i < r->c.quantity_count; i++)
        NS_TRY(ns_format(&scratch, &names, "%s\n%s", names, r->c.quantity[i].name));
    NS_TRY(ns_h5_text(h5, "/series/names", &names));
    return ns_h5_doubles(h5, "/series/step", r->series.steps, 0, &step);
}

static ns_status counts(const ns_h5 *h5, const char *stage, ns_solver_counts *c)
{
    static const char *const parts[] = {"solves", "iterations", "factorisations"};
    int *const values[] = {&c->solves, &c->iterations, &c->builds};
    for (int i = 0; i < NS_COUNT(parts); i++) {
        char object[48];
        snprintf(object, sizeof object, "/solver/%s_%s", stage, parts[i]);
        NS_TRY(ns_h5_int(h5, object, 0, INT_MAX, values[i]));
    }
    return NS_OK;
}

static ns_status primal(const ns_h5 *h5, ns_record *r)
{
    NS_TRY(ns_layout_series(h5, r->c.quantity_count, &r->series));
    if (r->c.flow.steady && r->series.steps)
        return ns_h5_damaged(h5, "/series/time", "has steps, and the flow is steady");
    if (!r->c.flow.steady && (r->series.time[0] != 0 || r->series.time[r->series.steps] != r->c.flow.end_time))
        return ns_h5_damaged(h5, "/series/time", "does not run from 0 to the end time");
    if (!ns_series_keeps(&r->series, 0) || !ns_series_keeps(&r->series, r->series.steps))
        return ns_h5_damaged(h5, "/series/kept", "lacks the first or the last level");
    if (h5->writing)
        NS_TRY(series_extras(h5, r));
    NS_TRY(ns_h5_hash(h5, "/primal_fingerprint", &r->fingerprint));
    return counts(h5, "primal", &r->primal_counts);
}

static ns_status dual(const ns_h5 *h5, ns_record *r)
{
    NS_TRY(ns_h5_hash(h5, "/primal_checksum", &r->checksum));
    r->has_old_checksum = !ns_h5_has(h5, "/primal_checksum_kind", !r->has_old_checksum);
    if (!r->has_old_checksum)
        NS_TRY(ns_h5_int(h5, "/primal_checksum_kind", CHECKSUM_KIND, CHECKSUM_KIND + 1, &(int){CHECKSUM_KIND}));
    return counts(h5, "dual", &r->dual_counts);
}

ns_status ns_layout_record(const ns_h5 *h5, ns_record *r)
{
    enum { MOST_CUTS = 12 }; /* each doubles the cells, so this bounds what a damaged file can ask for */
    NS_TRY(ns_h5_text(h5, "/commands", &r->commands));
    NS_TRY(case_text(h5, r));
    NS_TRY(ns_layout_mesh(h5, &r->mesh));
    if (r->c.flow.axisymmetric && !h5->writing)
        NS_TRY(ns_at(ns_mesh_make_axisymmetric(&r->mesh), h5->name));
    NS_TRY(ns_layout_initial_state(h5, r->mesh.dim, &r->c));
    NS_TRY(ns_layout_shape(h5, &r->mesh, &r->shape));
    NS_TRY(geometry(h5, &r->geometry));
    NS_TRY(loop(h5, r));
    if (r->kind >= NS_STAGE_PRIMAL)
        NS_TRY(primal(h5, r));
    if (r->kind >= NS_STAGE_DUAL)
        NS_TRY(dual(h5, r));
    NS_TRY(ns_layout_findings(h5, r));
    if (r->kind < NS_STAGE_MARKS)
        return NS_OK;
    NS_TRY(ns_h5_int(h5, "/marks/next_dofs", 0, INT_MAX, &r->next_dofs));
    if (ns_h5_has(h5, "/marks/grading", r->marks.grading != NULL))
        NS_TRY(ns_h5_ints(h5, "/marks/grading", r->mesh.vertex_count, 0, 0, NS_MOST_GRADING + 1, &r->marks.grading));
    return ns_h5_ints(h5, "/marks/cuts", r->mesh.cell_count, 0, 0, MOST_CUTS + 1, &r->marks.cuts);
}
