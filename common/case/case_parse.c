/* Reads a case from its text. */
#include "ns/case/case.h"

#include "condition.h"
#include "definitions.h"
#include "schema.h"
#include "terms.h"

#include <math.h>
#include <string.h>

static const double default_tolerance = 1e-3;

/* The defaults of time.step and time.max_step divide the run into this many steps. */
enum { DEFAULT_STEPS = 100, FEWEST_STEPS = 20 };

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

static ns_status read_conditions(ns_pool *pool, ns_case *c)
{
    const ns_section *first = c->settings.section, *end = first + c->settings.count;
    NS_NEW(pool, c->condition, c->settings.count);
    for (const ns_section *s = first; s < end; s++)
        if (!strcmp(s->kind, "boundary"))
            NS_TRY(ns_condition_read(pool, &c->constants, s, &c->condition[c->condition_count++]));
    if (c->flow.axisymmetric)
        c->condition[c->condition_count++] =
            (ns_condition){.section = only_section(&c->settings, "flow"), .kind = NS_CONDITION_AXIS};
    return NS_OK;
}

/* The walls' field costs a steady flow next to nothing, and one in time some work on every step. */
static ns_status read_sensitivity(ns_pool *pool, ns_case *c)
{
    const ns_section *section = only_section(&c->settings, "sensitivity");
    ns_sensitivity_keys *keys = &c->sensitivity;
    NS_TRY(ns_schema_read(pool, ns_schema_find("sensitivity"), section, NULL, &c->constants, keys));
    if (!ns_section_find(section, "walls") || !ns_section_find(section, "walls")->value[0])
        keys->walls = c->flow.steady || section;
    if (!keys->to)
        return NS_OK;
    NS_TRY(ns_split(pool, keys->to->value, ',', &keys->constants));
    for (int i = 0; i < keys->constants.count; i++) {
        const char *name = keys->constants.word[i], *advice = "; define it there, and use it where its value stands";
        for (int before = 0; before < i; before++)
            if (!strcmp(keys->constants.word[before], name))
                return ns_fail("%s: \"%.60s\" is listed twice; keep one", keys->to->place, name);
        if (ns_section_find(only_section(&c->settings, "constants"), name))
            continue;
        if (c->constants.names.count)
            NS_TRY(ns_suggest(pool, name, &c->constants.names, "they are", &advice));
        return ns_fail("%s: \"%.60s\" is not one of the [constants]%s", keys->to->place, name, advice);
    }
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
        t->scale *= t->type == NS_TERM_FORCE || t->type == NS_TERM_PRESSURE ? density : 1;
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
    } singles[] = {{"mesh", &c->mesh},   {"flow", &c->flow},     {"time", &c->time},
                   {"adapt", &c->adapt}, {"solver", &c->solver}, {"history", &c->history}};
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
    if (c->adapt.tolerance == 0 && c->adapt.relative_tolerance == 0)
        c->adapt.tolerance = default_tolerance;
    if (c->adapt.tolerance > 0 && c->adapt.prefer == NS_PREFER_ABSOLUTE)
        c->adapt.relative_tolerance = 0;
    NS_TRY(read_conditions(pool, c));
    NS_TRY(ns_terms_read(pool, c));
    NS_TRY(read_sensitivity(pool, c));
    return apply_density(pool, c);
}
