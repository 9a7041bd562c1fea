#include "ns/case/case.h"

#include "condition.h"
#include "definitions.h"
#include "schema.h"

#include <math.h>
#include <string.h>

/* Times closer than this share of the end time are one. */
static const double same_time = 1e-11;

/* The defaults of time.step and time.max_step divide the run into this many steps. */
enum { DEFAULT_STEPS = 100, FEWEST_STEPS = 20 };

/* The keys that each type of term takes, besides those that all have. */
static const struct {
    const char *name;
    bool boundary, direction, at, weights;
} term_types[NS_TERM_TYPES] = {
    [NS_TERM_FORCE] = {"force", .boundary = true, .direction = true},
    [NS_TERM_FLUX] = {"flux", .boundary = true},
    [NS_TERM_VOLUME] = {"volume", .weights = true},
    [NS_TERM_POINT] = {"point", .at = true, .weights = true},
};

static const ns_section *only_section(const ns_settings *settings, const char *kind)
{
    for (int i = 0; i < settings->count; i++)
        if (!strcmp(settings->section[i].kind, kind))
            return &settings->section[i];
    return NULL;
}

static ns_status check_header(ns_pool *pool, const ns_section *section)
{
    const ns_schema *schema = ns_schema_find(section->kind);
    if (schema && !schema->labelled && section->label[0])
        return ns_fail("%s: [%s] takes no name; remove \"%s\"", section->place, section->kind, section->label);
    if (schema)
        return NS_OK;
    ns_words kinds = {0};
    for (schema = ns_schemas; schema->kind; schema++)
        NS_TRY(ns_words_add(pool, &kinds, schema->kind));
    const char *advice = NULL;
    NS_TRY(ns_suggest(pool, section->kind, &kinds, "the sections are", &advice));
    return ns_fail("%s: unknown section [%.60s]%s", section->place, section->kind, advice);
}

static ns_status check_term_keys(const ns_term *t)
{
    const char *type = term_types[t->type].name;
    const struct {
        const char *key;
        bool allowed, missing;
    } rules[] = {
        {"boundary", term_types[t->type].boundary, !t->boundary && !t->where},
        {"where", term_types[t->type].boundary, false},
        {"direction", term_types[t->type].direction, !t->direction},
        {"evaluation", term_types[t->type].direction, false},
        {"at", term_types[t->type].at, !t->at},
        {"velocity", term_types[t->type].weights, !t->velocity && !t->pressure},
        {"pressure", term_types[t->type].weights, false},
        {"from", t->when != NS_WHEN_FINAL, false},
        {"to", t->when != NS_WHEN_FINAL, false},
    };
    for (int i = 0; i < NS_COUNT(rules); i++) {
        const ns_entry *entry = ns_section_find(t->section, rules[i].key);
        if (entry && entry->value[0] && !rules[i].allowed)
            return ns_fail("%s: a %s%s term takes no \"%s\"; remove it", entry->place,
                           t->when == NS_WHEN_FINAL ? "final " : "", type, rules[i].key);
        if (rules[i].allowed && rules[i].missing)
            return ns_fail("%s: a %s term needs \"%s\"%s; add it", t->section->place, type, rules[i].key,
                           !strcmp(rules[i].key, "velocity") ? " or \"pressure\" as its weight" : "");
    }
    return NS_OK;
}

static ns_status read_term(ns_pool *pool, const ns_case *c, const ns_section *section, ns_term *t)
{
    const double end = c->flow.end_time;
    const bool is_goal = !strcmp(section->kind, "goal");
    *t = (ns_term){.section = section, .to = end};
    NS_TRY(ns_trim(pool, section->label, (ptrdiff_t)strlen(section->label), &t->name));
    t->name = t->name[0] ? t->name : section->kind;
    NS_TRY(ns_schema_read(pool, ns_schema_find(section->kind), section, NULL, &c->constants, t));
    if (c->flow.steady) {
        t->when = NS_WHEN_MEAN;
        t->from = 0;
        t->to = end;
    }
    NS_TRY(check_term_keys(t));
    NS_TRY(ns_check_where(t->where));
    NS_TRY(ns_expression_require(t->pressure, 1));
    if (is_goal && t->when == NS_WHEN_FINAL && (t->type == NS_TERM_FORCE || (t->pressure && !t->pressure->is_zero)))
        return ns_fail("%s: when = final takes only values of the velocity; for a force or a pressure use when = mean "
                       "over a last window, such as from = %g",
                       ns_section_find(section, "when")->place, 0.95 * end);
    if (is_goal && (t->from < 0 || t->to > end * (1 + same_time) || t->to - t->from < 100 * same_time * end))
        return ns_fail("%s: the window from %s to %s must be a part of the time from 0 to end_time = %s",
                       section->place, ns_exact(t->from).text, ns_exact(t->to).text, ns_exact(end).text);
    if (t->at && (t->at->varies_in_space || t->at->varies_in_time))
        return ns_fail("%s: \"at\" must be a fixed point, without x, y, z or t", t->at->entry->place);
    if (t->evaluation == NS_EVALUATION_RESIDUAL && t->direction->varies_in_time)
        return ns_fail("%s: with evaluation = residual the direction cannot depend on t; use evaluation = surface",
                       t->direction->entry->place);
    return NS_OK;
}

static ns_status read_lists(ns_pool *pool, ns_case *c)
{
    const ns_section *first = c->settings.section, *end = first + c->settings.count;
    NS_NEW(pool, c->condition, c->settings.count);
    NS_NEW(pool, c->term, c->settings.count);
    for (const ns_section *s = first; s < end; s++)
        if (!strcmp(s->kind, "boundary"))
            NS_TRY(ns_condition_read(pool, &c->constants, s, &c->condition[c->condition_count++]));
    if (c->flow.axisymmetric)
        c->condition[c->condition_count++] =
            (ns_condition){.section = only_section(&c->settings, "flow"), .kind = NS_CONDITION_AXIS};
    for (const ns_section *s = first; s < end; s++)
        if (!strcmp(s->kind, "goal"))
            NS_TRY(read_term(pool, c, s, &c->term[c->term_count++]));
    c->goal_count = c->term_count;
    for (const ns_section *s = first; s < end; s++)
        if (!strcmp(s->kind, "monitor"))
            NS_TRY(read_term(pool, c, s, &c->term[c->term_count++]));
    return NS_OK;
}

/* A steady flow is posed as one whose data do not vary, over a unit of time, with the means of its terms for their
 * values. So whatever integrates in time needs no second version. */
static ns_status make_steady(ns_pool *pool, ns_case *c)
{
    c->constants.time_role = c->flow.end_time > 0 ? NS_TIME_FIXED : NS_TIME_MISSING;
    c->constants.time = c->flow.end_time;
    NS_TRY(ns_schema_read(pool, ns_schema_find("flow"), only_section(&c->settings, "flow"), c->source.name,
                          &c->constants, &c->flow));
    c->flow.end_time = 1;
    c->time = (ns_time_keys){.step = 1, .max_step = 1, .max_steps = 1};
    return NS_OK;
}

/* The equations are per unit density. So given pressures are divided by it, and what a term reads of the pressure or
 * the stress is multiplied by it. */
static ns_status apply_density(ns_pool *pool, ns_case *c)
{
    const double density = c->flow.density;
    NS_TRY(ns_expression_scale(pool, c->flow.initial_pressure, 1 / density, &c->flow.initial_pressure));
    for (ns_condition *b = c->condition; b < c->condition + c->condition_count; b++) {
        NS_TRY(ns_expression_scale(pool, b->pressure, 1 / density, &b->pressure));
        b->resistance /= density;
    }
    for (ns_term *t = c->term; t < c->term + c->term_count; t++) {
        t->scale *= t->type == NS_TERM_FORCE ? density : 1;
        NS_TRY(ns_expression_scale(pool, t->pressure, density, &t->pressure));
    }
    return NS_OK;
}

ns_status ns_case_parse(ns_pool *pool, const ns_case_text *source, ns_case *c)
{
    *c = (ns_case){.source = *source};
    NS_TRY(ns_settings_parse(pool, source, &c->settings));
    for (int i = 0; i < c->settings.count; i++)
        NS_TRY(check_header(pool, &c->settings.section[i]));
    NS_TRY(
        ns_definitions_create(pool, &c->settings, only_section(&c->settings, "constants"), &c->source, &c->constants));
    c->mesh.parameters = only_section(&c->settings, "parameters");
    const struct {
        const char *kind;
        void *keys;
    } singles[] = {
        {"mesh", &c->mesh}, {"flow", &c->flow}, {"time", &c->time}, {"adapt", &c->adapt}, {"solver", &c->solver}};
    for (int i = 0; i < NS_COUNT(singles); i++)
        NS_TRY(ns_schema_read(pool, ns_schema_find(singles[i].kind), only_section(&c->settings, singles[i].kind),
                              source->name, &c->constants, singles[i].keys));
    if (c->flow.steady)
        NS_TRY(make_steady(pool, c));
    if (c->flow.end_time == 0)
        return ns_fail("%s: [flow] needs the key \"end_time\"; add it, or steady = yes",
                       only_section(&c->settings, "flow")->place);
    NS_TRY(ns_expression_require(c->flow.initial_pressure, 1));
    if (c->time.step == 0)
        c->time.step = c->flow.end_time / DEFAULT_STEPS;
    if (c->time.max_step == 0)
        c->time.max_step = fmax(c->time.step, c->flow.end_time / FEWEST_STEPS);
    if (c->flow.end_time / c->time.step > c->time.max_steps + 0.5 && !c->time.adaptive)
        return ns_fail(
            "%s: a step of %g takes %.9g steps, more than time.max_steps = %d; use a larger step or raise that limit",
            source->name, c->time.step, round(c->flow.end_time / c->time.step), c->time.max_steps);
    NS_TRY(read_lists(pool, c));
    return apply_density(pool, c);
}

static bool is_change(const ns_section *s, const ns_entry *e, int known, ns_stage *stage)
{
    const ns_schema *schema = ns_schema_find(s->kind);
    const ns_key *key = ns_schema_key(schema, e->key);
    *stage = key ? key->stage : schema->stage;
    if (e->override <= known)
        return false;
    return e->before || !key || !key->fallback || (strcmp(key->fallback, e->value) != 0);
}

const ns_entry *ns_case_change(const ns_case *c, int known, ns_stage last, ns_stage *stage)
{
    for (const ns_section *s = c->settings.section; s < c->settings.section + c->settings.count; s++)
        for (const ns_entry *e = s->entry; e < s->entry + s->count; e++)
            if (is_change(s, e, known, stage) && *stage <= last)
                return e;
    return NULL;
}

static uint64_t hash_entries(const ns_case *c, bool (*counts)(const ns_section *, const ns_entry *))
{
    uint64_t total = c->source.state_fingerprint + ns_tables_hash(&c->constants);
    int place = 0; /* the order of boundaries and terms matters */
    for (const ns_section *s = c->settings.section; s < c->settings.section + c->settings.count; s++) {
        const uint64_t header =
            ns_hash_text(ns_hash_text(ns_schema_find(s->kind)->labelled ? (uint64_t)++place : 0, s->kind), s->label);
        for (const ns_entry *e = s->entry; e < s->entry + s->count; e++)
            if (counts(s, e))
                total += ns_hash_text(ns_hash_text(header, e->key), e->value);
    }
    return total;
}

static bool affects_files(const ns_section *s, const ns_entry *e)
{
    return strcmp(s->kind, "adapt") != 0 ||
           (e != ns_section_find(s, "max_levels") && e != ns_section_find(s, "max_dofs"));
}

static bool affects_exact_goal(const ns_section *s, const ns_entry *e)
{
    (void)e;
    return !strcmp(s->kind, "flow") || !strcmp(s->kind, "boundary") || !strcmp(s->kind, "goal") ||
           !strcmp(s->kind, "constants");
}

uint64_t ns_case_fingerprint(const ns_case *c)
{
    return hash_entries(c, affects_files);
}

double ns_case_problem(const ns_case *c)
{
    enum { SPARE_BITS = 64 - 52 };
    return (double)(hash_entries(c, affects_exact_goal) >> SPARE_BITS) + 1;
}

double ns_term_weight(const ns_term *term, double t0, double t1)
{
    const double middle = (t0 + t1) / 2;
    if (term->when == NS_WHEN_FINAL || middle < term->from || middle > term->to)
        return 0;
    return term->when == NS_WHEN_MEAN ? 1 / (term->to - term->from) : 1;
}

double ns_case_next_stop(const ns_case *c, double t)
{
    const double margin = same_time * c->flow.end_time;
    double stop = c->flow.end_time;
    for (int i = 0; i < 2 * c->goal_count; i++) {
        const double end = i % 2 ? c->term[i / 2].to : c->term[i / 2].from;
        if (end > t + margin && end < stop - margin)
            stop = end;
    }
    return stop;
}

bool ns_case_stops_at(const ns_case *c, double t)
{
    const double margin = 2 * same_time * c->flow.end_time;
    return ns_case_next_stop(c, t - margin) <= t + margin;
}
