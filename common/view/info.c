#include "ns/view/info.h"

#include "ns/adapt/caveats.h"
#include "ns/flow/scheme.h"
#include "ns/mesh/gap.h"
#include "ns/store/h5.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

ns_verdict ns_record_verdict(const ns_record *r)
{
    const ns_level level = ns_record_level(r);
    return ns_level_verdict(&level, r->next_dofs);
}

bool ns_record_corrects(const ns_record *r)
{
    return r->estimate.evidence[NS_EVIDENCE_corrects] > 0;
}

typedef struct fact {
    const char *key;
    ns_stage from; /* the first kind that has it */
    double value;
} fact;

static ns_status add_text(ns_pool *pool, ns_facts *f, const char *key, const char *value)
{
    NS_TRY(ns_format(pool, &value, "%s", value));
    NS_TRY(ns_words_add(pool, &f->keys, key));
    return ns_words_add(pool, &f->values, value);
}

/* Adds those facts that a record of this kind has. NaN marks one that does not apply to it. */
static ns_status add_numbers(ns_pool *pool, const ns_record *r, int count, const fact *facts, ns_facts *f)
{
    for (const fact *one = facts; one < facts + count; one++)
        if (r->kind >= one->from && !isnan(one->value))
            NS_TRY(add_text(pool, f, one->key, ns_exact(one->value).text));
    return NS_OK;
}

static ns_status add_totals(ns_pool *pool, const ns_record *r, int first, int end, ns_facts *f)
{
    for (int i = first; i < end; i++)
        NS_TRY(add_numbers(pool, r, 1, &(fact){ns_total_names[i], NS_STAGE_ESTIMATE, r->estimate.total[i]}, f));
    return NS_OK;
}

ns_status ns_facts_of(ns_pool *pool, const ns_record *r, ns_facts *f)
{
    int marked = 0, curved = 0;
    for (int cell = 0; cell < r->mesh.cell_count; cell++) {
        marked += r->cuts && r->cuts[cell];
        curved += ns_cell_is_curved(&r->mesh, cell);
    }
    const fact first[] = {
        {"level", NS_STAGE_MESH, r->loop.level},
        {"cells", NS_STAGE_MESH, r->mesh.cell_count},
        {"vertices", NS_STAGE_MESH, r->mesh.vertex_count},
        {"dofs", NS_STAGE_MESH, ns_pair_size(&r->mesh, 2)},
        {"steps", NS_STAGE_PRIMAL, r->series.steps},
        {"goal", NS_STAGE_PRIMAL, r->c.goal_count ? r->series.goal : NAN},
    };
    const fact more[] = {
        {"tolerance", NS_STAGE_MESH, r->c.adapt.tolerance},
        {"dimension", NS_STAGE_MESH, r->mesh.dim},
        {"facets", NS_STAGE_MESH, r->mesh.facet_count},
        {"curved_cells", NS_STAGE_MESH, curved},
        {"smallest_step", NS_STAGE_PRIMAL, r->c.flow.steady ? NAN : r->series.smallest_step},
        {"largest_step", NS_STAGE_PRIMAL, r->c.flow.steady ? NAN : ns_series_largest_step(&r->series)},
        {"primal_iterations", NS_STAGE_PRIMAL, r->primal_counts.iterations},
        {"primal_factorisations", NS_STAGE_PRIMAL, r->primal_counts.builds},
        {"dual_iterations", NS_STAGE_DUAL, r->dual.counts.iterations},
        {"dual_factorisations", NS_STAGE_DUAL, r->dual.counts.builds},
        {"dual_growth", NS_STAGE_DUAL, r->dual.growth},
        {"growth_rate", NS_STAGE_ESTIMATE, r->estimate.evidence[NS_EVIDENCE_growth_rate]},
        {"frequency", NS_STAGE_ESTIMATE, r->estimate.evidence[NS_EVIDENCE_frequency]},
        {"smooth_shift", NS_STAGE_ESTIMATE, r->mesh.smooth_gap ? r->estimate.evidence[NS_EVIDENCE_smooth_shift] : NAN},
        {"corrects", NS_STAGE_ESTIMATE, r->c.adapt.dual == NS_DUAL_ENRICHED ? (double)ns_record_corrects(r) : NAN},
        {"marked", NS_STAGE_MARKS, marked},
        {"next_dofs", NS_STAGE_MARKS, r->next_dofs},
    };
    const int shown = r->c.adapt.dual == NS_DUAL_ENRICHED ? NS_eta_d + 1 : NS_E_d + 1;
    *f = (ns_facts){0};
    NS_TRY(add_numbers(pool, r, NS_COUNT(first), first, f));
    NS_TRY(add_totals(pool, r, 0, shown, f));
    f->summary = f->keys.count;
    NS_TRY(add_totals(pool, r, shown, NS_TOTAL_COUNT, f));
    NS_TRY(add_numbers(pool, r, NS_COUNT(more), more, f));
    f->numbers = f->keys.count;
    NS_TRY(add_text(pool, f, "kind", ns_kind_names[r->kind]));
    if (r->kind < NS_STAGE_ESTIMATE)
        return NS_OK;
    const ns_level level = ns_record_level(r);
    const char *caveats = NULL;
    ns_words words, sentences;
    NS_TRY(ns_level_caveats(pool, &level, &words, &sentences));
    NS_TRY(ns_join(pool, &words, " ", &caveats));
    NS_TRY(add_text(pool, f, "verdict", ns_verdict_words[ns_record_verdict(r)][0]));
    return add_text(pool, f, "caveats", caveats);
}

ns_status ns_info_value(ns_pool *pool, const ns_record *r, const char *key, const char **value)
{
    ns_facts f;
    NS_TRY(ns_facts_of(pool, r, &f));
    NS_TRY(add_text(pool, &f, "case", r->c.source.text));
    NS_TRY(add_text(pool, &f, "commands", r->commands));
    for (int i = 0; i < f.keys.count; i++)
        if (!strcmp(f.keys.word[i], key)) {
            *value = f.values.word[i];
            return NS_OK;
        }
    for (int i = 0; r->kind >= NS_STAGE_ESTIMATE && i < NS_TOTAL_COUNT; i++)
        if (!strcmp(ns_total_names[i], key))
            return ns_fail("%s has no \"%s\": the extrapolated dual cannot give it reliably; set adapt.dual = enriched",
                           ns_h5_name(r->file), key);
    const char *all = NULL;
    NS_TRY(ns_join(pool, &f.keys, ", ", &all));
    return ns_fail("%s has no \"%s\"; this %s file has: %s", ns_h5_name(r->file), key, ns_kind_names[r->kind], all);
}

/* Users' names, with nothing in them that would end a line or a column, or steer a terminal. */
static void print_name(const char *before, const char *name, FILE *out)
{
    fputs(before, out);
    for (const char *c = name; *c; c++)
        fputc((unsigned char)*c < ' ' ? ' ' : *c, out);
}

ns_status ns_info_summary(const ns_record *r, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_facts f;
    NS_TRY(ns_facts_of(&scratch, r, &f));
    fprintf(out, "%s file of ", ns_kind_names[r->kind]);
    print_name("", r->c.source.name, out);
    print_name(" on ", r->mesh.labels.source, out);
    for (int i = 0; i < f.keys.count; i++)
        if (i < f.numbers)
            fprintf(out, "\n  %-22s %.9g", f.keys.word[i], strtod(f.values.word[i], NULL));
        else if (i > f.numbers) /* the first word is the kind, which the heading has */
            fprintf(out, "\n  %-22s %s", f.keys.word[i], f.values.word[i]);
    for (const ns_group *g = r->mesh.labels.group; g < r->mesh.labels.group + r->mesh.labels.group_count; g++) {
        fprintf(out, "\n  group %-16d", abs(g->tag));
        print_name(" ", g->name, out);
    }
    for (int i = 1; i < r->series.columns; i++) {
        double least = INFINITY, most = -INFINITY, value = 0;
        for (int n = 0; n <= r->series.steps; n++) {
            value = r->series.value[(ptrdiff_t)n * r->series.columns + i];
            least = fmin(least, value);
            most = fmax(most, value);
        }
        print_name("\n  monitor ", r->c.term[r->c.goal_count + i - 1].name, out);
        fprintf(out, ": %.9g", value);
        if (!r->c.flow.steady)
            fprintf(out, " at the end, from %.9g to %.9g", least, most);
    }
    fputc('\n', out);
    return NS_OK;
}

ns_status ns_info_json(const ns_record *r, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_facts f;
    NS_TRY(ns_facts_of(&scratch, r, &f));
    for (int i = 0; i < f.keys.count; i++)
        fprintf(out, i < f.numbers ? "%s\"%s\": %s" : "%s\"%s\": \"%s\"", i ? ", " : "{", f.keys.word[i],
                f.values.word[i]);
    fputs("}\n", out);
    return NS_OK;
}

ns_status ns_info_row(const ns_record *r, bool header, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_facts f;
    NS_TRY(ns_facts_of(&scratch, r, &f));
    for (int i = 0; i < f.summary; i++)
        fprintf(out, "%s%c", (header ? f.keys : f.values).word[i], i + 1 < f.summary ? '\t' : '\n');
    return NS_OK;
}

/* A spreadsheet would compute such a cell, or take its quote for the table's own. An apostrophe keeps it text. */
static bool starts_formula(const char *name)
{
    while (*name && (unsigned char)*name <= ' ')
        name++;
    return *name && strchr("=+-@\"", *name);
}

ns_status ns_info_series(const ns_record *r, FILE *out)
{
    const ns_series *s = &r->series;
    const int errors = r->kind >= NS_STAGE_ESTIMATE ? NS_STEP_COLUMNS : 0;
    if (r->kind < NS_STAGE_PRIMAL)
        return ns_fail("%s is a mesh file, which has no time series; give it to ns-primal first", ns_h5_name(r->file));
    fputs("t\tk\tresidual\tgoal", out);
    for (int i = r->c.goal_count; i < r->c.term_count; i++)
        print_name(starts_formula(r->c.term[i].name) ? "\t'" : "\t", r->c.term[i].name, out);
    for (int i = 0; i < errors; i++)
        print_name("\terror_", ns_step_names[i], out);
    for (int n = 0; n <= s->steps; n++) {
        fprintf(out, "\n%s\t%.12g\t%s", ns_exact(s->time[n]).text, n ? ns_series_step(s, n) : 0,
                ns_exact(s->residual[n]).text);
        for (int i = 0; i < s->columns; i++)
            fprintf(out, "\t%s", ns_exact(s->value[(ptrdiff_t)n * s->columns + i]).text);
        for (int i = 0; i < errors; i++)
            fprintf(out, "\t%s", ns_exact(n ? r->estimate.step[i][n - 1] : 0).text);
    }
    fputc('\n', out);
    return NS_OK;
}

static ns_status need_estimate(const ns_record *r)
{
    return r->kind >= NS_STAGE_ESTIMATE ? NS_OK
                                        : ns_fail("%s is a %s file, which has no estimate yet; run ns-estimate first",
                                                  ns_h5_name(r->file), ns_kind_names[r->kind]);
}

/* To three digits, and upward, so that the printed bar is never shorter than the computed one. */
static double round_up(double bound)
{
    const double unit = pow(10, floor(log10(bound)) - 2);
    return bound > 0 ? unit * ceil(bound / unit) : 0;
}

ns_status ns_info_line(const ns_record *r, FILE *out)
{
    NS_TRY(need_estimate(r));
    const double *t = r->estimate.total;
    fprintf(out, "level %2d  dofs %7d  steps %5d  goal %-13.8g  E %.2e  (h %.1e  k %.1e  c %.1e  d %.1e)",
            r->loop.level, ns_pair_size(&r->mesh, 2), r->series.steps, r->series.goal, round_up(t[NS_E]), t[NS_E_h],
            t[NS_E_k], t[NS_E_c], t[NS_E_d]);
    if (!isnan(t[NS_eta]))
        fprintf(out, "  eta %+.2e", t[NS_eta]);
    fputc('\n', out);
    return NS_OK;
}

ns_status ns_info_claim(ns_pool *pool, const ns_record *r, const char **result)
{
    NS_TRY(need_estimate(r));
    const double *t = r->estimate.total;
    const ns_verdict verdict = ns_record_verdict(r);
    /* The goal is printed to a few digits beyond those that its error bar leaves certain. */
    enum { EXTRA_DIGITS = 5, FEWEST_DIGITS = 7, MOST_DIGITS = 17 };
    int digits = FEWEST_DIGITS;
    if (t[NS_E] > 0 && r->series.goal != 0)
        digits = (int)fmin(fmax(log10(fabs(r->series.goal) / t[NS_E]) + EXTRA_DIGITS, FEWEST_DIGITS), MOST_DIGITS);
    NS_TRY(ns_format(pool, result, "goal = %.*g +/- %.2e", digits, r->series.goal, round_up(t[NS_E])));
    if (ns_record_corrects(r))
        NS_TRY(ns_format(pool, result, "%s, corrected = %.*g", *result, digits, t[NS_corrected]));
    if (!isnan(t[NS_eta]) && r->c.flow.steady)
        NS_TRY(ns_format(pool, result, "%s, eta = %+.2e (space %+.1e, solver %+.1e, data %+.1e)", *result, t[NS_eta],
                         t[NS_eta_h], t[NS_eta_c], t[NS_eta_d]));
    else if (!isnan(t[NS_eta]))
        NS_TRY(ns_format(pool, result, "%s, eta = %+.2e (space %+.1e, time %+.1e, splitting %+.1e, data %+.1e)",
                         *result, t[NS_eta], t[NS_eta_h], t[NS_eta_k], t[NS_eta_c], t[NS_eta_d]));
    if (verdict == NS_VERDICT_CONVERGED)
        return ns_format(pool, result, "%s: within the tolerance %g", *result, r->c.adapt.tolerance);
    const char *advice = verdict == NS_VERDICT_STALLED ? ns_scheme_advice(&r->c) : "";
    ns_place place;
    if (verdict == NS_VERDICT_BOUNDARY && ns_worst_shortfall(&r->mesh, &place) > 0)
        NS_TRY(ns_format(pool, &advice, " near %s", place.text));
    return ns_format(pool, result, "%s: %sabove the tolerance %g, because %s%s", *result,
                     t[NS_E] <= r->c.adapt.tolerance ? "may be " : "", r->c.adapt.tolerance,
                     ns_verdict_words[verdict][1], advice);
}

ns_status ns_info_remarks(ns_pool *pool, const ns_record *r, ns_words *remarks)
{
    const double wide_bar = 0.1; /* of the goal */
    const ns_level level = ns_record_level(r);
    const double E = r->estimate.total[NS_E], size = fabs(r->series.goal);
    const char *remark = NULL;
    ns_words words, sentences;
    *remarks = (ns_words){0};
    NS_TRY(ns_level_caveats(pool, &level, &words, &sentences));
    for (int i = 0; i < words.count; i++) {
        NS_TRY(ns_format(pool, &remark, "caveat %s: %s", words.word[i], sentences.word[i]));
        NS_TRY(ns_words_add(pool, remarks, remark));
    }
    if (ns_record_verdict(r) != NS_VERDICT_CONVERGED || E <= wide_bar * size || E <= ns_noise(r->estimate.evidence))
        return NS_OK;
    const char *how_wide = "larger than the goal";
    if (E < size)
        NS_TRY(ns_format(pool, &how_wide, "%.0f%% of the goal", 100 * E / size));
    NS_TRY(
        ns_format(pool, &remark,
                  "note: the error bar is %s; adapt.tolerance is in the goal's own units, so lower it for more digits",
                  how_wide));
    return ns_words_add(pool, remarks, remark);
}

ns_status ns_info_result(ns_pool *pool, const ns_record *r, const char **result)
{
    ns_words remarks;
    NS_TRY(ns_info_claim(pool, r, result));
    NS_TRY(ns_info_remarks(pool, r, &remarks));
    for (int i = 0; i < remarks.count; i++)
        NS_TRY(ns_format(pool, result, "%s; %s", *result, remarks.word[i]));
    return NS_OK;
}
