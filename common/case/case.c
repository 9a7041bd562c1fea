#include "ns/case/case.h"

#include "definitions.h"
#include "schema.h"

#include <string.h>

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

static uint64_t hash_entries(const ns_case *c, bool (*counts)(const ns_case *, const ns_section *, const ns_entry *))
{
    uint64_t total = c->source.state_fingerprint + ns_tables_hash(&c->constants);
    int place = 0; /* the order of boundaries and terms matters */
    for (const ns_section *s = c->settings.section; s < c->settings.section + c->settings.count; s++) {
        const uint64_t header =
            ns_hash_text(ns_hash_text(ns_schema_find(s->kind)->labelled ? (uint64_t)++place : 0, s->kind), s->label);
        for (const ns_entry *e = s->entry; e < s->entry + s->count; e++)
            if (counts(c, s, e))
                total += ns_hash_text(ns_hash_text(header, e->key), e->value);
    }
    return total;
}

static bool affects_files(const ns_case *c, const ns_section *s, const ns_entry *e)
{
    (void)c;
    return strcmp(s->kind, "adapt") != 0 ||
           (e != ns_section_find(s, "max_levels") && e != ns_section_find(s, "max_dofs"));
}

static bool affects_exact_goal(const ns_case *c, const ns_section *s, const ns_entry *e)
{
    for (const ns_term *t = c->term; t < c->term + c->goal_count; t++)
        if (t->section == s)
            return e != ns_section_find(s, "estimate") && e != ns_section_find(s, "tolerance") &&
                   e != ns_section_find(s, "relative_tolerance");
    return !strcmp(s->kind, "flow") || !strcmp(s->kind, "boundary") || !strcmp(s->kind, "constants");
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

ns_case ns_case_of_quantity(const ns_case *c, int quantity)
{
    ns_case view = *c;
    view.quantity += quantity;
    view.quantity_count = 1;
    view.term = view.quantity->term;
    view.goal_count = view.term_count = view.quantity->term_count;
    return view;
}

double ns_case_next_stop(const ns_case *c, double t)
{
    const double margin = ns_same_time * c->flow.end_time;
    double stop = c->flow.end_time;
    for (int i = 0; i < 2 * c->term_count; i++) {
        const double end = i % 2 ? c->term[i / 2].to : c->term[i / 2].from;
        if (ns_case_estimates(c, i / 2) && end > t + margin && end < stop - margin)
            stop = end;
    }
    return stop;
}

bool ns_case_stops_at(const ns_case *c, double t)
{
    const double margin = 2 * ns_same_time * c->flow.end_time;
    return ns_case_next_stop(c, t - margin) <= t + margin;
}
