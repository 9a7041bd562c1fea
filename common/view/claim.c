/* What a level claims of its quantities, in the lines that a run prints. */
#include "ns/view/info.h"

#include "ns/adapt/caveats.h"
#include "ns/flow/scheme.h"
#include "ns/mesh/gap.h"
#include "ns/store/h5.h"

#include <math.h>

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

/* A user's name, with nothing in it that would end a line or steer a terminal. */
static ns_status plain_name(ns_pool *pool, const ns_quantity *quantity, const char **name)
{
    NS_TRY(ns_format(pool, name, "%s", quantity->name));
    for (char *c = (char *)*name; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    return NS_OK;
}

ns_status ns_info_line(const ns_record *r, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    NS_TRY(need_estimate(r));
    const double *t = r->findings->estimate.total;
    fprintf(out, "level %2d  dofs %7d  steps %5d  goal %-13.8g  E %.2e  (h %.1e  k %.1e  c %.1e  d %.1e)", r->level,
            ns_pair_size(&r->mesh, 2), r->series.steps, r->series.result[0], round_up(t[NS_E]), t[NS_E_h], t[NS_E_k],
            t[NS_E_c], t[NS_E_d]);
    if (!isnan(t[NS_eta]))
        fprintf(out, "  eta %+.2e", t[NS_eta]);
    for (int q = 1; q < r->c.quantity_count; q++) {
        const char *name = NULL;
        NS_TRY(plain_name(&scratch, &r->c.quantity[q], &name));
        if (r->c.quantity[q].estimated)
            fprintf(out, "  %s %.8g +/- %.2e", name, r->series.result[q],
                    round_up(r->findings[q].estimate.total[NS_E]));
    }
    fputc('\n', out);
    return NS_OK;
}

static bool is_relative(const ns_level *l)
{
    return l->quantity->relative_tolerance > 0 &&
           l->quantity->relative_tolerance * fabs(l->goal) >= l->quantity->tolerance;
}

static ns_status add_verdict(ns_pool *pool, const ns_record *r, const ns_level *l, const char **text)
{
    const ns_verdict verdict = ns_level_verdict(l, r->next_dofs);
    const char *tolerance = NULL;
    if (is_relative(l))
        NS_TRY(ns_format(pool, &tolerance, "relative tolerance %g", l->quantity->relative_tolerance));
    else
        NS_TRY(ns_format(pool, &tolerance, "tolerance %g", l->quantity->tolerance));
    if (verdict == NS_VERDICT_CONVERGED) {
        NS_TRY(ns_format(pool, text, "%s: within the %s", *text, tolerance));
        /* Whoever has added a tolerance to a case with a relative one may expect both to be met. */
        if (is_relative(l) && l->quantity->tolerance > 0)
            NS_TRY(ns_format(pool, text, "%s, which is looser than the tolerance %g", *text, l->quantity->tolerance));
        return NS_OK;
    }
    const char *advice = verdict == NS_VERDICT_STALLED ? ns_scheme_advice(&r->c) : "";
    ns_place place;
    if (verdict == NS_VERDICT_BOUNDARY && ns_worst_shortfall(&r->mesh, &place) > 0)
        NS_TRY(ns_format(pool, &advice, " near %s", place.text));
    return ns_format(pool, text, "%s: %sabove the %s, because %s%s", *text, ns_level_is_within(l) ? "may be " : "",
                     tolerance, ns_verdict_words[verdict][1], advice);
}

static ns_status add_note_on_width(ns_pool *pool, const ns_record *r, const ns_level *l, ns_words *remarks)
{
    const double wide_bar = 0.1; /* of the value */
    const double E = l->estimate->total[NS_E], size = fabs(l->goal);
    const bool is_goal = l->quantity == r->c.quantity;
    const char *remark = NULL, *how_wide = NULL;
    if (!ns_quantity_steers(l->quantity) || is_relative(l) ||
        ns_level_verdict(l, r->next_dofs) != NS_VERDICT_CONVERGED || E <= wide_bar * size ||
        E <= ns_noise(l->estimate->evidence))
        return NS_OK;
    if (E < size)
        NS_TRY(ns_format(pool, &how_wide, "%.0f%% of", 100 * E / size));
    NS_TRY(ns_format(pool, &remark,
                     "note: the error bar is %s the %s; %s is in the %s's own units, so lower it for more digits",
                     how_wide ? how_wide : "larger than", is_goal ? "goal" : "value",
                     is_goal ? "adapt.tolerance" : "its tolerance", is_goal ? "goal" : "value"));
    return ns_words_add(pool, remarks, remark);
}

/* A monitor does not repeat what holds for the whole flow, which the goal's line says. */
static ns_status find_remarks(ns_pool *pool, const ns_record *r, int q, ns_words *remarks)
{
    const ns_level level = ns_record_level(r, q), goal = ns_record_level(r, 0);
    const unsigned own_sentences = 1U << NS_CAVEAT_UNCONFIRMED | 1U << NS_CAVEAT_POLYGON;
    const unsigned bits = ns_level_caveats(&level) & ~(q ? ns_level_caveats(&goal) & ~own_sentences : 0);
    const char *remark = NULL;
    ns_words words, sentences;
    NS_TRY(ns_caveat_words(pool, bits, &words));
    NS_TRY(ns_caveat_sentences(pool, &level, bits, &sentences));
    for (int i = 0; i < words.count; i++) {
        NS_TRY(ns_format(pool, &remark, "caveat %s: %s", words.word[i], sentences.word[i]));
        NS_TRY(ns_words_add(pool, remarks, remark));
    }
    NS_TRY(add_note_on_width(pool, r, &level, remarks));
    const ns_standing standing = ns_record_standing(r);
    const ns_level *whose = NULL;
    if (q || ns_standing_verdict(&standing, r->next_dofs, &whose) == NS_VERDICT_CONVERGED || whose == standing.level)
        return NS_OK;
    NS_TRY(plain_name(pool, whose->quantity, &remark));
    NS_TRY(ns_format(pool, &remark, "note: the monitor %s has not met its tolerance", remark));
    return ns_words_add(pool, remarks, remark);
}

ns_status ns_info_claim(ns_pool *pool, const ns_record *r, int q, ns_claim *claim)
{
    NS_TRY(need_estimate(r));
    const ns_level level = ns_record_level(r, q);
    const double *t = level.estimate->total;
    const char *name = NULL, **rest = &claim->rest;
    /* The value is printed to a few digits beyond those that its error bar leaves certain. */
    enum { EXTRA_DIGITS = 5, FEWEST_DIGITS = 7, MOST_DIGITS = 17 };
    int digits = FEWEST_DIGITS;
    if (t[NS_E] > 0 && level.goal != 0)
        digits = (int)fmin(fmax(log10(fabs(level.goal) / t[NS_E]) + EXTRA_DIGITS, FEWEST_DIGITS), MOST_DIGITS);
    *claim = (ns_claim){.rest = ""};
    NS_TRY(plain_name(pool, level.quantity, &name));
    NS_TRY(ns_format(pool, &claim->headline, "%s = %.*g +/- %.2e", name, digits, level.goal, round_up(t[NS_E])));
    if (r->findings[q].peaks.count)
        NS_TRY(ns_format(pool, rest, ", at t = %.6g", r->findings[q].peaks.peak->time));
    if (ns_record_corrects(r, q))
        NS_TRY(ns_format(pool, rest, "%s, corrected = %.*g", *rest, digits, t[NS_corrected]));
    if (!isnan(t[NS_eta]) && r->c.flow.steady)
        NS_TRY(ns_format(pool, rest, "%s, eta = %+.2e (space %+.1e, solver %+.1e, data %+.1e)", *rest, t[NS_eta],
                         t[NS_eta_h], t[NS_eta_c], t[NS_eta_d]));
    else if (!isnan(t[NS_eta]))
        NS_TRY(ns_format(pool, rest, "%s, eta = %+.2e (space %+.1e, time %+.1e, splitting %+.1e, data %+.1e)", *rest,
                         t[NS_eta], t[NS_eta_h], t[NS_eta_k], t[NS_eta_c], t[NS_eta_d]));
    if (ns_quantity_steers(level.quantity))
        NS_TRY(add_verdict(pool, r, &level, rest));
    return find_remarks(pool, r, q, &claim->remarks);
}

static ns_status add_sensitivity_lines(ns_pool *pool, const ns_record *r, int q, ns_words *lines)
{
    const ns_findings *f = &r->findings[q];
    const char *name = NULL, *line = NULL;
    NS_TRY(plain_name(pool, &r->c.quantity[q], &name));
    for (int i = 0; i < r->c.sensitivity.constants.count; i++) {
        NS_TRY(ns_format(pool, &line, "d %s / d %s = %.6g, which has no error bar", name,
                         r->c.sensitivity.constants.word[i], f->sensitivity[i]));
        if (f->earlier_sensitivity)
            NS_TRY(ns_format(pool, &line, "%s; it changed by %+.1e from the level before", line,
                             f->sensitivity[i] - f->earlier_sensitivity[i]));
        NS_TRY(ns_words_add(pool, lines, line));
    }
    return NS_OK;
}

ns_status ns_info_result(ns_pool *pool, const ns_record *r, const char **result)
{
    ns_words lines = {0};
    NS_TRY(need_estimate(r));
    for (int q = 0; q < r->c.quantity_count; q++)
        if (r->c.quantity[q].estimated)
            NS_TRY(add_sensitivity_lines(pool, r, q, &lines));
    for (int i = 1; i <= r->c.quantity_count; i++) {
        const int q = i % r->c.quantity_count;
        const char *line = NULL;
        ns_claim claim;
        if (!r->c.quantity[q].estimated)
            continue;
        NS_TRY(ns_info_claim(pool, r, q, &claim));
        NS_TRY(ns_format(pool, &line, "%s%s", claim.headline, claim.rest));
        for (int k = 0; k < claim.remarks.count; k++)
            NS_TRY(ns_format(pool, &line, "%s; %s", line, claim.remarks.word[k]));
        NS_TRY(ns_words_add(pool, &lines, line));
    }
    return ns_join(pool, &lines, "\n", result);
}
