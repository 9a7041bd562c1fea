#include "schema.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Each list of keys.h, as rows that know where their fields lie. */
#define ROW(record, key, kind, ...)                                                                                    \
    {.name = #key, .offset = offsetof(record, key), .type = NS_KEY_##kind, .stage = NS_STAGE_##__VA_ARGS__},
#define MESH_ROW(...) ROW(ns_mesh_keys, __VA_ARGS__)
#define FLOW_ROW(...) ROW(ns_flow_keys, __VA_ARGS__)
#define TIME_ROW(...) ROW(ns_time_keys, __VA_ARGS__)
#define ADAPT_ROW(...) ROW(ns_adapt_keys, __VA_ARGS__)
#define SOLVER_ROW(...) ROW(ns_solver_keys, __VA_ARGS__)
#define HISTORY_ROW(...) ROW(ns_history_keys, __VA_ARGS__)
#define BOUNDARY_ROW(...) ROW(ns_condition, __VA_ARGS__)
#define TERM_ROW(...) ROW(ns_term, __VA_ARGS__)
#define SENSITIVITY_ROW(...) ROW(ns_sensitivity_keys, __VA_ARGS__)
#define TABLE_ROW(...) ROW(ns_table_keys, __VA_ARGS__)

static const ns_key mesh_keys[] = {NS_MESH_KEYS(MESH_ROW){0}};
static const ns_key flow_keys[] = {NS_FLOW_KEYS(FLOW_ROW){0}};
static const ns_key time_keys[] = {NS_TIME_KEYS(TIME_ROW){0}};
static const ns_key adapt_keys[] = {NS_ADAPT_KEYS(ADAPT_ROW){0}};
static const ns_key solver_keys[] = {NS_SOLVER_KEYS(SOLVER_ROW){0}};
static const ns_key history_keys[] = {NS_HISTORY_KEYS(HISTORY_ROW){0}};
static const ns_key boundary_keys[] = {NS_BOUNDARY_KEYS(BOUNDARY_ROW){0}};
static const ns_key term_keys[] = {NS_TERM_KEYS(TERM_ROW){0}};
static const ns_key monitor_keys[] = {NS_TERM_KEYS(TERM_ROW) NS_MONITOR_KEYS(TERM_ROW){0}};
static const ns_key sensitivity_keys[] = {NS_SENSITIVITY_KEYS(SENSITIVITY_ROW){0}};
static const ns_key table_keys[] = {NS_TABLE_KEYS(TABLE_ROW){0}};

const ns_schema ns_schemas[] = {
    {.kind = "mesh", .keys = mesh_keys},
    {.kind = "flow", .keys = flow_keys},
    {.kind = "time", .keys = time_keys},
    {.kind = "adapt", .keys = adapt_keys},
    {.kind = "solver", .keys = solver_keys},
    {.kind = "history", .keys = history_keys},
    {.kind = "boundary", .keys = boundary_keys, .labelled = true},
    {.kind = "goal", .keys = term_keys, .labelled = true},
    {.kind = "monitor", .keys = monitor_keys, .labelled = true},
    {.kind = "sensitivity", .keys = sensitivity_keys},
    {.kind = "table", .keys = table_keys, .labelled = true},
    {.kind = "constants", .stage = NS_STAGE_PRIMAL},
    {.kind = "parameters"},
    {0},
};

const ns_schema *ns_schema_find(const char *kind)
{
    for (const ns_schema *schema = ns_schemas; schema->kind; schema++)
        if (!strcmp(schema->kind, kind))
            return schema;
    return NULL;
}

const ns_key *ns_schema_key(const ns_schema *schema, const char *name)
{
    for (const ns_key *key = schema->keys; key && key->name; key++)
        if (!strcasecmp(key->name, name))
            return key;
    return NULL;
}

static ns_status read_choice(const ns_entry *entry, const char *choices, int *choice)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_words words;
    NS_TRY(ns_split(&scratch, choices, ',', &words));
    for (*choice = 0; *choice < words.count; ++*choice)
        if (!strcasecmp(words.word[*choice], entry->value))
            return NS_OK;
    const char *advice = NULL;
    NS_TRY(ns_suggest(&scratch, entry->value, &words, "it is one of", &advice));
    return ns_fail("%s: %s cannot be \"%.60s\"%s", entry->place, entry->key, entry->value, advice);
}

/* 0 or 1, or from 2 on for the key's further choices. */
static ns_status read_switch(const ns_key *key, const ns_entry *entry, int *choice)
{
    enum { SPELLINGS = 8 };
    NS_SCOPED ns_pool scratch = {0};
    const char *choices = "no,yes,false,true,off,on,0,1";
    if (key->choices)
        NS_TRY(ns_format(&scratch, &choices, "%s,%s", choices, key->choices));
    NS_TRY(read_choice(entry, choices, choice));
    *choice = *choice < SPELLINGS ? *choice % 2 : *choice - SPELLINGS + 2;
    return NS_OK;
}

static ns_status read_number(const ns_key *key, const ns_entry *entry, const ns_constants *constants, void *field)
{
    double value = 0;
    NS_TRY(ns_number(entry, constants, &value));
    if (key->type != NS_KEY_NUMBER && value <= 0)
        return ns_fail("%s: %s is %g, and must be above zero", entry->place, entry->key, value);
    if (key->most > 0 && value > key->most)
        return ns_fail("%s: %s is %s, and must be at most %s", entry->place, entry->key, ns_exact(value).text,
                       ns_exact(key->most).text);
    if (key->type == NS_KEY_COUNT && value != floor(value))
        return ns_fail("%s: %s is %s, and must be a whole number", entry->place, entry->key, ns_exact(value).text);
    if (key->type == NS_KEY_COUNT)
        *(int *)field = (int)value;
    else
        *(double *)field = value;
    return NS_OK;
}

/* A number, or one with a unit after its last digit: k, M, G or T for powers of 1000, with an i for those of 1024, and
 * a B. */
static ns_status read_bytes(const ns_key *key, const ns_entry *entry, const ns_constants *constants, double *bytes)
{
    static const char prefixes[] = "kmgt";
    NS_SCOPED ns_pool scratch = {0};
    char *end = NULL;
    (void)strtod(entry->value, &end);
    const char *unit = end + strspn(end, " \t"),
               *prefix = *unit ? strchr(prefixes, tolower((unsigned char)*unit)) : NULL;
    const bool binary = prefix && unit[1] == 'i';
    const char *rest = unit + (prefix != NULL) + binary;
    if (end == entry->value || (*rest && strcasecmp(rest, "B") != 0))
        return read_number(key, entry, constants, bytes);
    ns_entry number = *entry;
    NS_TRY(ns_trim(&scratch, entry->value, end - entry->value, &number.value));
    NS_TRY(read_number(key, &number, constants, bytes));
    *bytes *= prefix ? pow(binary ? 1024 : 1000, (double)(prefix - prefixes + 1)) : 1;
    return NS_OK;
}

static ns_status read_value(ns_pool *pool, const ns_key *key, const ns_entry *entry, const ns_constants *constants,
                            void *field)
{
    switch (key->type) {
    case NS_KEY_ENTRY:
        *(const ns_entry **)field = entry;
        return NS_OK;
    case NS_KEY_EXPRESSION:
        return ns_expression_create(pool, entry, constants, field);
    case NS_KEY_BYTES:
        return read_bytes(key, entry, constants, field);
    case NS_KEY_CHOICE:
        return read_choice(entry, key->choices, field);
    case NS_KEY_SWITCH:
        return read_switch(key, entry, field);
    default:
        return read_number(key, entry, constants, field);
    }
}

static ns_status unknown_key(const ns_schema *schema, const ns_entry *entry)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_words names = {0};
    for (const ns_key *key = schema->keys; key->name; key++)
        NS_TRY(ns_words_add(&scratch, &names, key->name));
    const char *advice = NULL;
    NS_TRY(ns_suggest(&scratch, entry->key, &names, "its keys are", &advice));
    return ns_fail("%s: unknown key \"%.60s\" in [%s]%s", entry->place, entry->key, schema->kind, advice);
}

ns_status ns_schema_read(ns_pool *pool, const ns_schema *schema, const ns_section *section, const char *place,
                         const ns_constants *constants, void *target)
{
    for (int i = 0; section && i < section->count; i++)
        if (!ns_schema_key(schema, section->entry[i].key))
            return unknown_key(schema, &section->entry[i]);
    for (const ns_key *key = schema->keys; key->name; key++) {
        const ns_entry *entry = ns_section_find(section, key->name);
        void *field = (char *)target + key->offset;
        if (entry && entry->value[0])
            NS_TRY(read_value(pool, key, entry, constants, field));
        else if (entry && !entry->override) /* an empty override removes the key */
            return ns_fail("%s: %s has no value; give one or remove the line", entry->place, entry->key);
        else if (key->fallback && !key->fallback[0])
            return ns_fail("%s: [%s] needs the key \"%s\"; add it", section ? section->place : place, schema->kind,
                           key->name);
        else if (key->fallback && (key->type == NS_KEY_CHOICE || key->type == NS_KEY_SWITCH))
            NS_TRY(read_value(pool, key, &(ns_entry){.key = key->name, .value = key->fallback}, constants, field));
        else if (key->fallback)
            NS_TRY(read_number(key, &(ns_entry){.key = key->name, .value = key->fallback}, &(ns_constants){0}, field));
    }
    return NS_OK;
}
