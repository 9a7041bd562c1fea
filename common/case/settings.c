/* Parses a case file into sections and keys, and applies the overrides. */
#include "ns/case/settings.h"

#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_SECTIONS = 2000, MAX_KEYS = 1000, MAX_CONTINUATIONS = 200 };

/* inih cuts lines at 200 bytes and section names at 49, and says nothing of empty sections. So it is shown only the
 * head of each line, to judge the syntax and find the key; the value and the section's name come from the whole. */
typedef struct parser {
    ns_pool *pool;
    ns_settings *settings;
    const char *name, *next;
    int lines_read;
    const char *line, *place; /* the current line, with its continuations and without comments */
    bool awaited;             /* inih has yet to accept it */
    ns_status status;
} parser;

static ns_status lower_case(ns_pool *pool, const char *text, ptrdiff_t length, const char **lower)
{
    NS_TRY(ns_trim(pool, text, length, lower));
    for (char *c = (char *)*lower; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return NS_OK;
}

bool ns_section_is_free(const ns_section *section)
{
    return !strcmp(section->kind, "constants") || !strcmp(section->kind, "parameters");
}

ns_entry *ns_section_find(const ns_section *section, const char *key)
{
    for (int i = 0; section && i < section->count; i++)
        if (ns_section_is_free(section) ? !strcmp(section->entry[i].key, key) : !strcasecmp(section->entry[i].key, key))
            return &section->entry[i];
    return NULL;
}

/* "kind label", where blanks, a dot or a colon may part the two. */
static ns_status parse_header(ns_pool *pool, const char *text, ptrdiff_t length, const char *place, ns_section *section)
{
    const char *header = NULL;
    *section = (ns_section){.place = place};
    NS_TRY(ns_trim(pool, text, length, &header));
    const ptrdiff_t kind = (ptrdiff_t)strcspn(header, " \t.:");
    NS_TRY(lower_case(pool, header, kind, &section->kind));
    const char *label = header + kind + strspn(header + kind, " \t.:");
    return ns_format(pool, &section->label, "%s", label);
}

static ns_status add_section(ns_pool *pool, ns_settings *settings, const ns_section *section)
{
    if (settings->count == MAX_SECTIONS)
        return ns_fail("more than the limit of %d sections", MAX_SECTIONS);
    NS_GROW(pool, settings->section, settings->count + 1);
    settings->section[settings->count++] = *section;
    return NS_OK;
}

static ns_status add_entry(ns_pool *pool, ns_section *section, const ns_entry *entry)
{
    if (section->count == MAX_KEYS)
        return ns_fail("more than the limit of %d keys in a section", MAX_KEYS);
    NS_GROW(pool, section->entry, section->count + 1);
    section->entry[section->count++] = *entry;
    return NS_OK;
}

/* Blanks and quotes do not count. */
static bool same_label(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " \t\"'");
        b += strspn(b, " \t\"'");
        if (*a != *b || !*a)
            return *a == *b;
    }
}

static ns_status start_section(parser *p)
{
    const char *end = strrchr(p->line, ']');
    if (!end || end[1])
        return ns_fail("a section's header is [name], alone on its line");
    ns_section section;
    NS_TRY(parse_header(p->pool, p->line + 1, end - p->line - 1, p->place, &section));
    for (const ns_section *s = p->settings->section; s < p->settings->section + p->settings->count; s++)
        if (!strcmp(s->kind, section.kind) && same_label(s->label, section.label))
            return ns_fail("%s is repeated; it first stands at %s; merge the two", p->line, s->place);
    return add_section(p->pool, p->settings, &section);
}

/* One physical line without its comment or surrounding blanks. */
static ns_status take_line(parser *p, const char **line)
{
    const char *start = p->next + strspn(p->next, " \t\f\v"), *end = start + strcspn(start, "\n"), *c = start;
    p->next = end + (*end == '\n');
    p->lines_read++;
    for (; c < end; c++) {
        const char *closing = *c == '"' ? memchr(c + 1, '"', (size_t)(end - c - 1)) : NULL;
        if (closing)
            c = closing;
        else if ((*c == ';' || *c == '#') && (c == start || isspace((unsigned char)c[-1]) || c[-1] == ']'))
            break;
    }
    while (c > start && isspace((unsigned char)c[-1]))
        c--;
    return ns_format(p->pool, line, "%.*s", (int)(c - start), start);
}

/* Whether the next line is indented and is no header, comment or `key = value` of its own. */
static bool continues(const char *next)
{
    const char *c = next + strspn(next, " \t");
    if (c == next || strchr("[;#\n", *c))
        return false;
    const char *word = c;
    while (isalnum((unsigned char)*c) || *c == '_')
        c++;
    c += strspn(c, " \t");
    return c == word ||
           !((c[0] == '=' && c[1] != '=') || (c[0] == ':' && isalpha((unsigned char)*word) && c - word > 2));
}

/* Reads the next line with its continuations. A header starts its section here; any other line then awaits inih. */
static ns_status read_logical_line(parser *p)
{
    NS_TRY(ns_format(p->pool, &p->place, "%s:%d", p->name, p->lines_read + 1));
    NS_TRY(take_line(p, &p->line));
    if (p->line[0] == '[')
        return start_section(p);
    for (int pieces = 0; p->line[0] && *p->next; pieces++) {
        const size_t length = strlen(p->line);
        const bool marked = p->line[length - 1] == '\\';
        /* Only a value that is visibly unfinished, or visibly goes on, takes in an indented line. */
        if (!marked && !(continues(p->next) && (strchr("=,+-*/^(?:&|", p->line[length - 1]) ||
                                                strchr(",+-*/^)?:&|", p->next[strspn(p->next, " \t")]))))
            break;
        if (pieces == MAX_CONTINUATIONS)
            return ns_fail("a value may run over at most %d lines", pieces);
        const char *more = NULL;
        NS_TRY(take_line(p, &more));
        NS_TRY(ns_format(p->pool, &p->line, "%.*s %s", (int)length - marked, p->line, more));
    }
    p->awaited = p->line[0];
    return NS_OK;
}

/* inih's reader. It ends the parse after an error, and after a line that inih did not accept. */
static char *read_line(char *buffer, int size, void *stream)
{
    parser *p = stream;
    if (p->status || p->awaited || !*p->next)
        return NULL;
    p->status = read_logical_line(p);
    snprintf(buffer, (size_t)size, "%.*s\n", size - 4, p->awaited ? p->line : "");
    return p->status ? NULL : buffer;
}

static ns_status store(parser *p, const char *key)
{
    if (!p->settings->count)
        return ns_fail("\"%s\" stands before any section; put it under a header such as [flow]", key);
    ns_section *section = &p->settings->section[p->settings->count - 1];
    ns_entry entry = {.place = p->place};
    const char *value = p->line + strcspn(p->line, "=:") + 1;
    NS_TRY(ns_trim(p->pool, key, (ptrdiff_t)strlen(key), &entry.key));
    NS_TRY(ns_trim(p->pool, value, (ptrdiff_t)strlen(value) - ns_ends_with(value, ";"), &entry.value));
    const ns_entry *earlier = ns_section_find(section, entry.key);
    if (earlier)
        return ns_fail("\"%s\" is repeated; it is already set at %s; keep one", entry.key, earlier->place);
    return add_entry(p->pool, section, &entry);
}

/* inih's handler, which it calls for each line that it accepts as key = value. */
static int handle(void *user, const char *section, const char *key, const char *value)
{
    parser *p = user;
    (void)section;
    if (key && value && strpbrk(p->line, "=:")) {
        p->awaited = false;
        p->status = store(p, key);
    }
    return !p->status;
}

/* Whether `name` is among the comma-separated names of a section's label. */
static bool lists(ns_pool *pool, const ns_section *section, const char *name)
{
    ns_words names;
    const ns_status status = ns_split(pool, section->label, ',', &names);
    ns_status_free(status);
    for (int i = 0; !status && i < names.count; i++)
        if (same_label(names.word[i], name))
            return true;
    return false;
}

/* The section that an override names: by its whole label, or the only one of its kind; otherwise a new one. */
static ns_status find_section(ns_pool *pool, ns_settings *settings, const ns_section *named, ns_section **found)
{
    int matches = 0;
    for (ns_section *s = settings->section; s < settings->section + settings->count; s++) {
        if (strcmp(s->kind, named->kind) != 0)
            continue;
        if (same_label(s->label, named->label)) {
            *found = s;
            return NS_OK;
        }
        if (!named->label[0]) {
            *found = s;
            matches++;
        }
    }
    if (matches > 1)
        return ns_fail("the case has %d [%s] sections; name one, as in \"%s %s.KEY=VALUE\"", matches, named->kind,
                       named->kind, (*found)->label);
    if (matches)
        return NS_OK;
    /* One name out of [boundary a, b] starts as a copy of that section. */
    ns_section added = *named;
    for (const ns_section *s = settings->section; s < settings->section + settings->count; s++)
        if (!added.count && !strcmp(s->kind, named->kind) && lists(pool, s, named->label))
            for (int i = 0; i < s->count; i++)
                NS_TRY(add_entry(pool, &added, &s->entry[i]));
    NS_TRY(add_section(pool, settings, &added));
    *found = &settings->section[settings->count - 1];
    return NS_OK;
}

static ns_status apply_override(ns_pool *pool, const char *text, int number, const char *place, ns_settings *settings)
{
    const char *equals = strchr(text, '='), *dot = equals ? memrchr(text, '.', (size_t)(equals - text)) : NULL;
    if (!dot)
        return ns_fail_usage("an override is SECTION.KEY=VALUE, such as adapt.tolerance=1e-4");
    ns_section named, *section = NULL;
    ns_entry entry = {.place = place, .override = number};
    NS_TRY(parse_header(pool, text, dot - text, place, &named));
    NS_TRY(find_section(pool, settings, &named, &section));
    NS_TRY(ns_trim(pool, dot + 1, equals - dot - 1, &entry.key));
    NS_TRY(ns_trim(pool, equals + 1, (ptrdiff_t)strlen(equals + 1), &entry.value));
    ns_entry *old = ns_section_find(section, entry.key);
    if (!old)
        return add_entry(pool, section, &entry);
    if (strcmp(old->value, entry.value) != 0) {
        entry.before = old->value;
        *old = entry;
    }
    return NS_OK;
}

ns_status ns_settings_parse(ns_pool *pool, const ns_case_text *source, ns_settings *settings)
{
    *settings = (ns_settings){0};
    NS_NEW(pool, settings->section, 1);
    parser p = {.pool = pool, .settings = settings, .name = source->name, .next = source->text, .place = source->name};
    ini_parse_stream(read_line, &p, handle, &p);
    NS_TRY(ns_at(p.status, p.place));
    if (p.awaited)
        return ns_fail("%s: \"%.60s\" is neither key = value nor a [section]; a comment starts with ;", p.place,
                       p.line);
    for (int i = 0; i < source->overrides.count; i++) {
        const char *place = NULL;
        NS_TRY(ns_format(pool, &place, "--set %.80s", source->overrides.word[i]));
        NS_TRY(ns_at(apply_override(pool, source->overrides.word[i], i + 1, place, settings), place));
    }
    return NS_OK;
}

/* Whether an override starts at `c`: a quote, or a section's name with its dot or its label. */
static bool starts_override(const char *c)
{
    static const char *const labelled[] = {"boundary ", "goal ", "monitor ", "table "};
    c += *c == '"' || *c == '\'';
    for (int i = 0; i < NS_COUNT(labelled); i++)
        if (!strncasecmp(c, labelled[i], strlen(labelled[i])))
            return true;
    const size_t word = strcspn(c, "= \t\n");
    return isalpha((unsigned char)*c) && c[word] == '=' && memchr(c, '.', word);
}

ns_status ns_settings_split(ns_pool *pool, const char *list, ns_words *overrides)
{
    bool has_value = false;
    for (const char *start = list, *c = list;; c++) {
        const char *closing = *c == '"' || *c == '\'' ? memchr(c + 1, *c, strcspn(c + 1, "\n")) : NULL;
        if (closing) {
            has_value |= memchr(c, '=', (size_t)(closing - c)) != NULL;
            c = closing;
        } else if (!*c || *c == '\n' || (has_value && isspace((unsigned char)*c) && starts_override(c + 1))) {
            const char *override = NULL;
            NS_TRY(ns_trim(pool, start, c - start, &override));
            if (override[0])
                NS_TRY(ns_words_add(pool, overrides, override));
            if (!*c)
                return NS_OK;
            start = c;
            has_value = false;
        } else {
            has_value |= *c == '=';
        }
    }
}
