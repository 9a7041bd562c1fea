#include "facts.h"

#include "wall_field.h"

#include "ns/adapt/caveats.h"
#include "ns/flow/signal.h"

#include <math.h>

static const char no_bar[] = "no error bar";

/* Facts on their way into a list. */
typedef struct list {
    ns_pool *pool;
    const ns_record *record;
    ns_facts *facts;
    const char *prefix, *note; /* for the next keys */
} list;

typedef struct fact {
    const char *key;
    ns_stage from; /* the first kind that has it */
    double value;
} fact;

static ns_status add_text(const list *l, const char *key, const char *value)
{
    NS_TRY(ns_format(l->pool, &key, "%s%s", l->prefix, key));
    NS_TRY(ns_format(l->pool, &value, "%s", value));
    NS_TRY(ns_words_add(l->pool, &l->facts->keys, key));
    NS_TRY(ns_words_add(l->pool, &l->facts->notes, l->note));
    return ns_words_add(l->pool, &l->facts->values, value);
}

/* Adds those facts that a record of this kind has. A value that is not finite marks one that does not apply to it. */
static ns_status add_numbers(const list *l, int count, const fact *facts)
{
    for (const fact *one = facts; one < facts + count; one++)
        if (l->record->kind >= one->from && isfinite(one->value))
            NS_TRY(add_text(l, one->key, ns_exact(one->value).text));
    return NS_OK;
}

static ns_status add_totals(const list *l, int q, int first, int end)
{
    for (int i = first; i < end; i++)
        NS_TRY(
            add_numbers(l, 1, &(fact){ns_total_names[i], NS_STAGE_ESTIMATE, l->record->findings[q].estimate.total[i]}));
    return NS_OK;
}

/* The keys of a monitor start with its name. */
static ns_status name_quantity(list *l, int q, const char *note)
{
    l->note = note;
    return ns_format(l->pool, &l->prefix, "%s%s", q ? l->record->c.quantity[q].name : "", q ? "." : "");
}

static double result_of(const ns_record *r, int q)
{
    return r->kind >= NS_STAGE_PRIMAL && r->c.quantity[q].term_count ? r->series.result[q] : NAN;
}

static ns_status add_sensitivities(list *l, int q, bool changes)
{
    const ns_findings *f = &l->record->findings[q];
    const ns_words *constants = &l->record->c.sensitivity.constants;
    NS_TRY(name_quantity(l, q, changes ? "since the level before" : no_bar));
    for (int i = 0; f->sensitivity && (!changes || f->earlier_sensitivity) && i < constants->count; i++) {
        fact one = {.from = NS_STAGE_DUAL, .value = f->sensitivity[i] - (changes ? f->earlier_sensitivity[i] : 0)};
        NS_TRY(ns_format(l->pool, &one.key, "sensitivity%s.%s", changes ? "_change" : "", constants->word[i]));
        NS_TRY(add_numbers(l, 1, &one));
    }
    return NS_OK;
}

static int shown_totals(const ns_record *r)
{
    return r->c.adapt.dual == NS_DUAL_ENRICHED ? NS_eta_d + 1 : NS_E_d + 1;
}

static ns_status add_summary(list *l)
{
    const ns_record *r = l->record;
    const fact first[] = {
        {"level", NS_STAGE_MESH, r->level},
        {"cells", NS_STAGE_MESH, r->mesh.cell_count},
        {"vertices", NS_STAGE_MESH, r->mesh.vertex_count},
        {"dofs", NS_STAGE_MESH, ns_pair_size(&r->mesh, 2)},
        {"steps", NS_STAGE_PRIMAL, r->series.steps},
        {"goal", NS_STAGE_PRIMAL, result_of(r, 0)},
    };
    NS_TRY(add_numbers(l, NS_COUNT(first), first));
    NS_TRY(add_totals(l, 0, 0, shown_totals(r)));
    for (int q = 1; q < r->c.quantity_count; q++) {
        if (!r->c.quantity[q].estimated)
            continue;
        NS_TRY(name_quantity(l, q, ""));
        NS_TRY(add_numbers(l, 1, &(fact){"goal", NS_STAGE_PRIMAL, result_of(r, q)}));
        NS_TRY(add_totals(l, q, NS_E, NS_E + 1));
        NS_TRY(add_totals(l, q, NS_eta, NS_eta + 1));
    }
    return add_sensitivities(l, 0, false);
}

static ns_status add_general(list *l)
{
    const ns_record *r = l->record;
    const double *evidence = r->findings->estimate.evidence;
    int marked = 0, curved = 0;
    for (int cell = 0; cell < r->mesh.cell_count; cell++) {
        marked += r->marks.cuts && r->marks.cuts[cell];
        curved += ns_cell_is_curved(&r->mesh, cell);
    }
    const fact facts[] = {
        {"dimension", NS_STAGE_MESH, r->mesh.dim},
        {"facets", NS_STAGE_MESH, r->mesh.facet_count},
        {"curved_cells", NS_STAGE_MESH, curved},
        {"smallest_step", NS_STAGE_PRIMAL, r->c.flow.steady ? NAN : r->series.smallest_step},
        {"largest_step", NS_STAGE_PRIMAL, r->c.flow.steady ? NAN : ns_series_largest_step(&r->series)},
        {"primal_iterations", NS_STAGE_PRIMAL, r->primal_counts.iterations},
        {"primal_factorisations", NS_STAGE_PRIMAL, r->primal_counts.builds},
        {"dual_iterations", NS_STAGE_DUAL, r->dual_counts.iterations},
        {"dual_factorisations", NS_STAGE_DUAL, r->dual_counts.builds},
        {"dual_growth", NS_STAGE_DUAL, r->findings->growth},
        {"growth_rate", NS_STAGE_ESTIMATE, evidence[NS_EVIDENCE_growth_rate]},
        {"frequency", NS_STAGE_ESTIMATE, evidence[NS_EVIDENCE_frequency]},
        {"smooth_shift", NS_STAGE_ESTIMATE, r->mesh.smooth_gap ? evidence[NS_EVIDENCE_smooth_shift] : NAN},
        {"marked", NS_STAGE_MARKS, marked},
        {"next_dofs", NS_STAGE_MARKS, r->next_dofs},
    };
    NS_TRY(name_quantity(l, 0, ""));
    return add_numbers(l, NS_COUNT(facts), facts);
}

static ns_status add_estimated(list *l, int q)
{
    const ns_record *r = l->record;
    const ns_quantity *quantity = &r->c.quantity[q];
    const bool relative = quantity->relative_tolerance > 0;
    const fact facts[] = {
        {"tolerance", relative ? NS_STAGE_PRIMAL : NS_STAGE_MESH, ns_quantity_tolerance(quantity, result_of(r, q))},
        {"relative_tolerance", NS_STAGE_MESH, relative ? quantity->relative_tolerance : NAN},
        {"corrects", NS_STAGE_ESTIMATE, r->c.adapt.dual == NS_DUAL_ENRICHED ? (double)ns_record_corrects(r, q) : NAN},
        {"rivals", NS_STAGE_PRIMAL, r->findings[q].peaks.count ? (double)r->findings[q].peaks.count - 1 : NAN},
    };
    NS_TRY(name_quantity(l, q, ""));
    if (q)
        NS_TRY(add_totals(l, q, NS_corrected, NS_corrected + 1));
    NS_TRY(add_totals(l, q, q ? NS_E_space : shown_totals(r), NS_TOTAL_COUNT));
    NS_TRY(add_numbers(l, NS_COUNT(facts), facts));
    if (q)
        NS_TRY(add_sensitivities(l, q, false));
    NS_TRY(add_sensitivities(l, q, true));
    NS_TRY(name_quantity(l, q, no_bar));
    ns_wall_total *total = NULL;
    int walls = 0;
    NS_TRY(ns_wall_totals(l->pool, r, q, &total, &walls));
    for (int i = 0; i < walls; i++) {
        fact one = {.from = NS_STAGE_DUAL, .value = total[i].change};
        NS_TRY(ns_format(l->pool, &one.key, "wall_sensitivity.%s", total[i].name));
        NS_TRY(add_numbers(l, 1, &one));
    }
    return NS_OK;
}

/* What is read off the quantity's values in time. */
static ns_status add_unestimated(list *l, int q)
{
    const ns_record *r = l->record;
    const ns_peaks *peaks = &r->findings[q].peaks;
    const fact facts[] = {
        {"goal", NS_STAGE_PRIMAL,
         !r->c.quantity[q].estimated && (r->c.flow.steady || peaks->count) ? result_of(r, q) : NAN},
        {"peak_time", NS_STAGE_PRIMAL, peaks->count ? peaks->peak->time : NAN},
    };
    ns_cycle cycle;
    NS_TRY(name_quantity(l, q, no_bar));
    NS_TRY(add_numbers(l, NS_COUNT(facts), facts));
    if (!ns_find_cycle(&r->series, q, &cycle))
        return NS_OK;
    const fact of_cycle[] = {{"mean", NS_STAGE_PRIMAL, cycle.mean},
                             {"amplitude", NS_STAGE_PRIMAL, cycle.amplitude},
                             {"frequency", NS_STAGE_PRIMAL, cycle.frequency}};
    l->prefix = q ? l->prefix : "goal.";
    l->note = "of the last period; no error bar";
    return add_numbers(l, NS_COUNT(of_cycle), of_cycle);
}

static ns_status add_caveats(const list *l, unsigned bits)
{
    const char *text = NULL;
    ns_words words;
    NS_TRY(ns_caveat_words(l->pool, bits, &words));
    NS_TRY(ns_join(l->pool, &words, " ", &text));
    return add_text(l, "caveats", text);
}

/* The verdict and the caveats are those of the whole run, and each monitor has its own too. */
static ns_status add_words(list *l)
{
    const ns_record *r = l->record;
    NS_TRY(name_quantity(l, 0, ""));
    NS_TRY(add_text(l, "kind", ns_kind_names[r->kind]));
    if (r->kind < NS_STAGE_ESTIMATE)
        return NS_OK;
    const ns_standing standing = ns_record_standing(r);
    unsigned all = 0;
    for (int i = 0; i < standing.count; i++)
        all |= ns_level_caveats(&standing.level[i]);
    NS_TRY(add_text(l, "verdict", ns_verdict_words[ns_standing_verdict(&standing, r->next_dofs, NULL)][0]));
    NS_TRY(add_caveats(l, all));
    for (const ns_level *level = standing.level + 1; level < standing.level + standing.count; level++) {
        NS_TRY(name_quantity(l, (int)(level->quantity - r->c.quantity), ""));
        if (ns_quantity_steers(level->quantity))
            NS_TRY(add_text(l, "verdict", ns_verdict_words[ns_level_verdict(level, r->next_dofs)][0]));
        NS_TRY(add_caveats(l, ns_level_caveats(level)));
    }
    return NS_OK;
}

ns_status ns_facts_of(ns_pool *pool, const ns_record *r, ns_facts *f)
{
    list l = {pool, r, f, "", ""};
    *f = (ns_facts){0};
    NS_TRY(add_summary(&l));
    f->summary = f->keys.count;
    for (int q = 0; q < r->c.quantity_count; q++) {
        if (r->c.quantity[q].estimated)
            NS_TRY(add_estimated(&l, q));
        if (!q)
            NS_TRY(add_general(&l));
        NS_TRY(add_unestimated(&l, q));
    }
    f->numbers = f->keys.count;
    return add_words(&l);
}
