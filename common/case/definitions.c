#include "definitions.h"

#include "formula.h"
#include "schema.h"
#include "table_features.h"

#include "ns/base/path.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static ns_status read_file(ns_pool *pool, const ns_case_text *source, const ns_entry *file, ns_table_rows *rows)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *path = NULL, *text = NULL;
    char *bytes = NULL;
    ptrdiff_t size = 0;
    NS_TRY(ns_path_find_beside(pool, source->path, file->value, &path));
    if (access(path, R_OK))
        return ns_fail("%s: cannot open %s: %s; the name is relative to the case file", file->place, path,
                       strerror(errno));
    if (ns_ends_with(path, ".xlsx") || ns_ends_with(path, ".xls") || ns_ends_with(path, ".ods"))
        return ns_fail("%s: %s is a workbook, and a table is text; save its two columns as CSV", file->place, path);
    NS_TRY(ns_read_file(&scratch, path, NS_MAX_TABLE_BYTES, &bytes, &size));
    NS_TRY(ns_at(ns_decode(&scratch, bytes, size, &text), path));
    return ns_table_rows_parse(pool, path, text, rows);
}

/* The keys of a section, but for its period, whose constants may be yet to come. */
static ns_status read_keys(ns_pool *pool, const ns_section *section, ns_table_keys *keys)
{
    ns_section rest = *section;
    NS_NEW(pool, rest.entry, section->count);
    rest.count = 0;
    for (const ns_entry *e = section->entry; e < section->entry + section->count; e++)
        if (e != ns_section_find(section, "period"))
            rest.entry[rest.count++] = *e;
    return ns_schema_read(pool, ns_schema_find("table"), &rest, NULL, &(ns_constants){0}, keys);
}

static ns_status check_name(const ns_section *section, const char *name, const ns_section *constants)
{
    if (!ns_is_name(name))
        return ns_fail("%s: a table needs a name, as in [table inflow]: a letter followed by letters, digits or _",
                       section->place);
    if (ns_name_is_built_in(name))
        return ns_fail("%s: the name \"%s\" is built in; choose another for the table", section->place, name);
    if (ns_section_find(constants, name))
        return ns_fail("%s: \"%s\" is also a constant, at %s; rename one of them", section->place, name,
                       ns_section_find(constants, name)->place);
    return NS_OK;
}

static ns_status find_rows(ns_pool *pool, const ns_section *section, const ns_section *constants,
                           const ns_case_text *source, ns_table_rows *rows)
{
    const char *name = NULL;
    ns_table_keys keys = {0};
    NS_TRY(ns_trim(pool, section->label, (ptrdiff_t)strlen(section->label), &name));
    NS_TRY(check_name(section, name, constants));
    NS_TRY(read_keys(pool, section, &keys));
    for (int i = 0; i < source->table_count; i++)
        if (!strcmp(source->table[i].name, name)) {
            *rows = source->table[i];
            return NS_OK;
        }
    if (!source->path)
        return ns_fail("%s: the table \"%s\" was not stored with the case; give it to ns-mesh, which reads the tables",
                       section->place, name);
    NS_TRY(read_file(pool, source, keys.file, rows));
    rows->name = name;
    return NS_OK;
}

/* Creates each table whose period can be computed by now. Once all constants are known, that must be all. */
static ns_status create_tables(ns_pool *pool, const ns_settings *settings, bool all, ns_constants *constants)
{
    ns_data_table *table = constants->table;
    for (const ns_section *s = settings->section; s < settings->section + settings->count; s++) {
        if (strcmp(s->kind, "table") != 0)
            continue;
        ns_data_table *own = table++;
        if (own->count)
            continue;
        ns_table_keys keys = {0};
        const ns_status failure = ns_schema_read(pool, ns_schema_find("table"), s, NULL, constants, &keys);
        if (failure && all)
            return failure;
        if (failure) {
            ns_status_free(failure);
            continue;
        }
        NS_TRY(ns_data_table_create(pool, own->source, keys.period, own));
        NS_TRY(ns_table_find_features(pool, own));
    }
    return NS_OK;
}

ns_status ns_definitions_create(ns_pool *pool, const ns_settings *settings, const ns_section *section,
                                ns_case_text *source, ns_constants *constants)
{
    ns_table_rows *rows = NULL;
    int count = 0;
    for (const ns_section *s = settings->section; s < settings->section + settings->count; s++)
        if (!strcmp(s->kind, "table")) {
            NS_GROW(pool, rows, count + 1);
            NS_TRY(find_rows(pool, s, section, source, &rows[count++]));
        }
    source->table = rows;
    source->table_count = count;
    source->path = NULL;
    *constants = (ns_constants){.table_count = count};
    NS_NEW(pool, constants->table, count);
    for (int i = 0; i < count; i++)
        constants->table[i].source = &rows[i];
    for (int i = 0; section && i < section->count; i++) {
        NS_TRY(create_tables(pool, settings, false, constants));
        NS_TRY(ns_constants_add(pool, &section->entry[i], constants));
    }
    return create_tables(pool, settings, true, constants);
}

uint64_t ns_tables_hash(const ns_constants *constants)
{
    uint64_t total = 0;
    for (int i = 0; i < constants->table_count; i++) {
        const ns_data_table *t = &constants->table[i];
        const ptrdiff_t bytes = t->source->count * (ptrdiff_t)sizeof(double);
        const uint64_t head = ns_hash(ns_hash_text(0, t->source->name), &t->period, sizeof t->period);
        total += ns_hash(ns_hash(head, t->source->argument, bytes), t->source->value, bytes);
    }
    return total;
}
