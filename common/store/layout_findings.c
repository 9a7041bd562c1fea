/* The datasets of each quantity. Each function both writes and reads its part, as the file's handle says. */
#include "layout.h"

#include <math.h>

ns_object_name ns_object_of(int quantity, const char *start, const char *end)
{
    ns_object_name name;
    if (quantity)
        snprintf(name.text, sizeof name.text, "/monitors/%d%s%s", quantity, start, end);
    else
        snprintf(name.text, sizeof name.text, "%s%s", start, end);
    return name;
}

static ns_status check_evidence(const ns_h5 *h5, const char *object, int rows, const double *evidence)
{
    for (const double *row = evidence; row < evidence + rows * NS_EVIDENCE_COUNT; row += NS_EVIDENCE_COUNT) {
        bool sound = row[NS_EVIDENCE_doubts] <= NS_ALL_DOUBTS && row[NS_EVIDENCE_caveats] < 1 << NS_CAVEAT_COUNT;
        for (int i = 0; i < NS_EVIDENCE_COUNT; i++)
            sound &= row[i] >= 0 || i == NS_EVIDENCE_smooth_shift || i == NS_EVIDENCE_eta;
        if (!sound)
            return ns_h5_damaged(h5, object, "holds a number out of its range");
    }
    return NS_OK;
}

/* An array that is NULL if the file lacks it. */
static ns_status optional(const ns_h5 *h5, const char *object, int rows, int columns, double **data)
{
    return ns_h5_has(h5, object, *data != NULL) ? ns_h5_doubles(h5, object, rows, columns, data) : NS_OK;
}

static ns_status earlier_levels(const ns_h5 *h5, const ns_record *r, int q, ns_findings *f)
{
    const ns_object_name evidence = ns_object_of(q, "/loop/evidence", "");
    f->loop.level = r->level;
    NS_TRY(ns_h5_doubles(h5, ns_object_of(q, "/loop/past", "").text, r->level, NS_PAST_COLUMNS, &f->loop.past));
    if (ns_h5_has(h5, evidence.text, true))
        NS_TRY(ns_h5_doubles(h5, evidence.text, r->level, NS_EVIDENCE_COUNT, &f->loop.evidence));
    else /* format 1 has none, which reads as zeros */
        NS_NEW(h5->pool, f->loop.evidence, r->level * NS_EVIDENCE_COUNT);
    NS_TRY(check_evidence(h5, evidence.text, r->level, f->loop.evidence));
    return optional(h5, ns_object_of(q, "/loop/sensitivity", "").text, r->c.sensitivity.constants.count, 0,
                    &f->earlier_sensitivity);
}

static ns_status peaks(const ns_h5 *h5, const ns_record *r, int q, ns_peaks *found)
{
    const ns_object_name name = ns_object_of(q, "/peaks", "");
    double *rows = (double *)found->peak;
    NS_TRY(ns_h5_rows(h5, name.text, 1, 2 * (r->series.steps + 1), &found->count));
    NS_TRY(ns_h5_doubles(h5, name.text, found->count, NS_PEAK_COLUMNS, &rows));
    found->peak = (ns_peak *)rows;
    for (const ns_peak *p = found->peak; p < found->peak + found->count; p++)
        if (p->doubt < 0 || p->from < 0 || p->from >= p->to || p->to > r->c.flow.end_time)
            return ns_h5_damaged(h5, name.text, "holds a number out of its range");
    return NS_OK;
}

static ns_status from_duals(const ns_h5 *h5, const ns_record *r, int q, ns_findings *f)
{
    const int constants = r->c.sensitivity.constants.count;
    NS_TRY(ns_h5_double(h5, ns_object_of(q, "/dual_growth", "").text, &f->growth));
    if (constants)
        NS_TRY(ns_h5_doubles(h5, ns_object_of(q, "/sensitivity", "").text, constants, 0, &f->sensitivity));
    NS_TRY(optional(h5, ns_object_of(q, "/wall_change", "").text, r->mesh.facet_count, r->mesh.dim, &f->walls.change));
    return f->walls.change ? ns_h5_doubles(h5, ns_object_of(q, "/wall_area", "").text, r->mesh.facet_count, r->mesh.dim,
                                           &f->walls.area)
                           : NS_OK;
}

static ns_object_name name_in(int quantity, const char *within, const char *start, const char *end)
{
    char group[40];
    snprintf(group, sizeof group, "%s%s", within, start);
    return ns_object_of(quantity, group, end);
}

static ns_status own_evidence(const ns_h5 *h5, int q, const char *within, double *evidence)
{
    const ns_object_name group = name_in(q, within, "/evidence", "");
    if (!ns_h5_has(h5, group.text, true))
        return NS_OK;
    for (int i = 0; i < NS_EVIDENCE_COUNT; i++)
        NS_TRY(ns_h5_double(h5, name_in(q, within, "/evidence/", ns_evidence_names[i]).text, &evidence[i]));
    return check_evidence(h5, group.text, 1, evidence);
}

static ns_status estimate(const ns_h5 *h5, const ns_record *r, int q, const char *within, ns_estimate *e)
{
    const bool enriched = r->c.adapt.dual == NS_DUAL_ENRICHED;
    for (int i = 0; i < NS_TOTAL_COUNT; i++) /* the extrapolated dual does not give these four */
        if (enriched || (i != NS_eta && i != NS_corrected && i != NS_eta_h && i != NS_eta_k))
            NS_TRY(ns_h5_double(h5, name_in(q, within, "/estimate/", ns_total_names[i]).text, &e->total[i]));
        else
            e->total[i] = NAN;
    for (int i = 0; i < NS_STEP_COLUMNS; i++)
        NS_TRY(ns_h5_doubles(h5, name_in(q, within, "/estimate/step/", ns_step_names[i]).text, r->series.steps, 0,
                             &e->step[i]));
    NS_TRY(own_evidence(h5, q, within, e->evidence));
    NS_TRY(ns_h5_doubles(h5, name_in(q, within, "/estimate/", "indicator").text, r->mesh.cell_count, 0, &e->indicator));
    return enriched ? ns_h5_doubles(h5, name_in(q, within, "/estimate/", "eta_vertex").text, r->mesh.vertex_count, 0,
                                    &e->vertex)
                    : ns_h5_doubles(h5, name_in(q, within, "/estimate/", "eta_K").text, r->mesh.cell_count,
                                    NS_CELL_PARTS, &e->parts);
}

ns_status ns_layout_findings(const ns_h5 *h5, ns_record *r)
{
    if (!h5->writing)
        NS_NEW(h5->pool, r->findings, r->c.quantity_count);
    for (int q = 0; q < r->c.quantity_count; q++) {
        ns_findings *f = &r->findings[q];
        if (r->kind >= NS_STAGE_PRIMAL && ns_quantity_is_extreme(&r->c.quantity[q]))
            NS_TRY(peaks(h5, r, q, &f->peaks));
        if (!r->c.quantity[q].estimated)
            continue;
        NS_TRY(earlier_levels(h5, r, q, f));
        if (r->kind >= NS_STAGE_DUAL)
            NS_TRY(from_duals(h5, r, q, f));
        if (r->kind >= NS_STAGE_ESTIMATE)
            NS_TRY(estimate(h5, r, q, "", &f->estimate));
        else if (r->kind == NS_STAGE_DUAL &&
                 ns_h5_has(h5, ns_object_of(q, "/unconfirmed", "").text, f->estimate.indicator != NULL))
            NS_TRY(estimate(h5, r, q, "/unconfirmed", &f->estimate));
    }
    return NS_OK;
}
