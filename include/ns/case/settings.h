/* A case file as text: sections and keys with their places, after any overrides. */
#ifndef NS_SETTINGS_H
#define NS_SETTINGS_H

#include "ns/case/table_rows.h"

enum { NS_MAX_CASE_BYTES = 1 << 20 };

typedef struct ns_entry {
    const char *key, *value;
    const char *place;  /* "case.ini:12", or the override */
    int override;       /* which override set it, from 1; or 0 */
    const char *before; /* the value that override replaced, or NULL */
} ns_entry;

/* [kind label] */
typedef struct ns_section {
    const char *kind; /* in lower case */
    const char *label, *place;
    int count;
    ns_entry *entry; /* [count] */
} ns_section;

typedef struct ns_settings {
    int count;
    ns_section *section; /* [count] in the file's order */
} ns_settings;

/* What a file stores of its case. */
typedef struct ns_case_text {
    const char *name, *text;
    ns_words overrides; /* each section.key=value, in order */
    bool from_format_1; /* its run began with a release that wrote that format, and goes on with the same weak form */
    const struct ns_initial_state *initial_state; /* what flow.initial_state names, or NULL */
    uint64_t state_fingerprint;                   /* of that, or 0 */
    int table_count;
    ns_table_rows *table; /* [table_count] */
    const char *path;     /* of the case file, beside which further tables are read; or NULL if none may be */
} ns_case_text;

ns_status ns_settings_parse(ns_pool *pool, const ns_case_text *source, ns_settings *settings);

/* Splits overrides that stand in one string, as in make's SET. Quotes protect blanks, as does a value's own syntax:
 * `flow.force=0, -1 time.step=0.1` is two overrides. */
ns_status ns_settings_split(ns_pool *pool, const char *list, ns_words *overrides);

/* Names in these sections are the user's own, and keep their letter case. */
bool ns_section_is_free(const ns_section *section);

/* NULL if the section is NULL or lacks the key. */
ns_entry *ns_section_find(const ns_section *section, const char *key);

#endif
