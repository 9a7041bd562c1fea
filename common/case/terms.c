#include "terms.h"

#include "condition.h"
#include "schema.h"

#include <string.h>

/* The keys that each type of term takes, besides those that all have. */
static const struct {
    const char *name;
    bool boundary, direction, at, weights;
} term_types[NS_TERM_TYPES] = {
    [NS_TERM_FORCE] = {"force", .boundary = true, .direction = true},
    [NS_TERM_FLUX] = {"flux", .boundary = true},
    [NS_TERM_VOLUME] = {"volume", .weights = true},
    [NS_TERM_POINT] = {"point", .at = true, .weights = true},
    [NS_TERM_PRESSURE] = {"pressure", .boundary = true},
};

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

/* NULL if the key is absent, or an override has removed it. */
static const ns_entry *given(const ns_term *t, const char *key)
{
    const ns_entry *entry = ns_section_find(t->section, key);
    return entry && entry->value[0] ? entry : NULL;
}

static ns_status read_term(ns_pool *pool, const ns_case *c, const ns_section *section, ns_term *t)
{
    *t = (ns_term){.section = section, .to = c->flow.end_time};
    NS_TRY(ns_trim(pool, section->label, (ptrdiff_t)strlen(section->label), &t->name));
    t->name = t->name[0] ? t->name : section->kind;
    NS_TRY(ns_schema_read(pool, ns_schema_find(section->kind), section, NULL, &c->constants, t));
    if (c->flow.steady) {
        t->when = NS_WHEN_MEAN;
        t->from = 0;
        t->to = c->flow.end_time;
    }
    NS_TRY(check_term_keys(t));
    NS_TRY(ns_check_where(t->where));
    NS_TRY(ns_expression_require(t->pressure, 1));
    if (t->at && (t->at->varies_in_space || t->at->varies_in_time))
        return ns_fail("%s: \"at\" must be a fixed point, without x, y, z or t", t->at->entry->place);
    if (t->evaluation == NS_EVALUATION_RESIDUAL && t->direction->varies_in_time)
        return ns_fail("%s: with evaluation = residual the direction cannot depend on t; use evaluation = surface",
                       t->direction->entry->place);
    return NS_OK;
}

/* For a quantity that is reduced to one number. `first` is its first term. */
static ns_status check_time(const ns_case *c, const ns_term *first, const ns_term *t)
{
    const double end = c->flow.end_time;
    const bool reads_pressure =
        t->type == NS_TERM_FORCE || t->type == NS_TERM_PRESSURE || (t->pressure && !t->pressure->is_zero);
    if (t->when == NS_WHEN_FINAL && reads_pressure)
        return ns_fail("%s: when = final takes only values of the velocity; for a force or a pressure use when = mean "
                       "over a last window, such as from = %g",
                       given(t->part_of ? first : t, "when")->place, 0.95 * end);
    if (t->from < 0 || t->to > end * (1 + ns_same_time) || t->to - t->from < 100 * ns_same_time * end)
        return ns_fail("%s: the window from %s to %s must be a part of the time from 0 to end_time = %s",
                       t->section->place, ns_exact(t->from).text, ns_exact(t->to).text, ns_exact(end).text);
    if ((ns_term_is_extreme(first) || ns_term_is_extreme(t)) &&
        (t->when != first->when || t->from != first->from || t->to != first->to))
        return ns_fail("%s: an extreme is that of the sum of the goal's sections, so each needs the same when, from "
                       "and to as the one at %s; for another extreme add a [monitor]",
                       t->section->place, first->section->place);
    return NS_OK;
}

/* `read` are all the `count` monitors. */
static ns_status check_part(const ns_term *read, int count, const ns_term *part)
{
    static const char *const of_the_whole[] = {"when", "from", "to", "estimate", "tolerance", "relative_tolerance"};
    for (int i = 0; i < NS_COUNT(of_the_whole); i++)
        if (given(part, of_the_whole[i]))
            return ns_fail("%s: a part of another monitor takes no \"%s\"; give that to [monitor %.60s]",
                           given(part, of_the_whole[i])->place, of_the_whole[i], part->part_of->value);
    int wholes = 0;
    for (const ns_term *t = read; t < read + count; t++)
        wholes += !t->part_of && !strcmp(t->name, part->part_of->value);
    return wholes == 1 ? NS_OK
                       : ns_fail("%s: part_of must name one monitor that is not a part itself, and %d are called "
                                 "\"%.60s\"; mend the name",
                                 part->part_of->place, wholes, part->part_of->value);
}

static void add_term(ns_case *c, const ns_term *term)
{
    c->term[c->term_count] = *term;
    c->term[c->term_count++].quantity = c->quantity_count - 1;
    c->quantity[c->quantity_count - 1].term_count++;
}

/* A monitor, and its parts among all the `count` monitors that were read. */
static void add_monitor(ns_case *c, const ns_term *whole, const ns_term *read, int count)
{
    const bool has_tolerance = whole->tolerance > 0 || whole->relative_tolerance > 0;
    c->quantity[c->quantity_count++] =
        (ns_quantity){.name = whole->name,
                      .term = c->term + c->term_count,
                      .estimated = given(whole, "estimate") ? whole->estimate : has_tolerance,
                      .tolerance = whole->tolerance,
                      .relative_tolerance = whole->relative_tolerance};
    add_term(c, whole);
    for (const ns_term *t = read; t < read + count; t++)
        if (t->part_of && !strcmp(t->part_of->value, whole->name)) {
            ns_term part = *t;
            part.when = whole->when;
            part.from = whole->from;
            part.to = whole->to;
            add_term(c, &part);
        }
}

ns_status ns_terms_read(ns_pool *pool, ns_case *c)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_section *first = c->settings.section, *end = first + c->settings.count;
    ns_term *monitor, goal;
    int monitors = 0;
    NS_NEW(pool, c->term, c->settings.count);
    NS_NEW(pool, c->quantity, c->settings.count + 1);
    NS_NEW(&scratch, monitor, c->settings.count);
    c->quantity[c->quantity_count++] =
        (ns_quantity){"goal", 0, c->term, true, c->adapt.tolerance, c->adapt.relative_tolerance};
    for (const ns_section *s = first; s < end; s++)
        if (!strcmp(s->kind, "goal")) {
            NS_TRY(read_term(pool, c, s, &goal));
            add_term(c, &goal);
        }
    c->goal_count = c->term_count;
    for (const ns_section *s = first; s < end; s++)
        if (!strcmp(s->kind, "monitor"))
            NS_TRY(read_term(pool, c, s, &monitor[monitors++]));
    for (const ns_term *t = monitor; t < monitor + monitors; t++)
        if (t->part_of)
            NS_TRY(check_part(monitor, monitors, t));
    for (const ns_term *t = monitor; t < monitor + monitors; t++)
        if (!t->part_of)
            add_monitor(c, t, monitor, monitors);
    for (int q = 0, estimated = 0; q < c->quantity_count; q++) {
        estimated += c->quantity[q].estimated;
        if (estimated > NS_MOST_ESTIMATED)
            return ns_fail("%s: at most %d quantities can have an error bar; leave out some",
                           c->quantity[q].term->section->place, NS_MOST_ESTIMATED);
    }
    for (const ns_term *t = c->term; t < c->term + c->term_count; t++)
        if (c->quantity[t->quantity].estimated || ns_term_is_extreme(t))
            NS_TRY(check_time(c, c->quantity[t->quantity].term, t));
    return NS_OK;
}
