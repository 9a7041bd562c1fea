/* The sections and keys of a case file, as tables. */
#ifndef NS_SCHEMA_H
#define NS_SCHEMA_H

#include "ns/case/keys.h"

/* As in keys.h. */
typedef enum ns_key_type {
    NS_KEY_ENTRY,
    NS_KEY_EXPRESSION,
    NS_KEY_NUMBER,
    NS_KEY_POSITIVE,
    NS_KEY_BYTES,
    NS_KEY_COUNT,
    NS_KEY_SWITCH,
    NS_KEY_CHOICE,
} ns_key_type;

typedef struct ns_key {
    const char *name;
    size_t offset;
    ns_key_type type;
    ns_stage stage;       /* the first that acts on it */
    const char *fallback; /* the value if the key is absent; NULL for none, or NS_REQUIRED */
    double most;          /* the largest value, or 0 for no limit */
    const char *choices;  /* separated by commas */
} ns_key;

typedef struct ns_schema {
    const char *kind;
    const ns_key *keys; /* ended by a NULL name; NULL if the names are free */
    bool labelled;
    ns_stage stage; /* of free names */
} ns_schema;

extern const ns_schema ns_schemas[]; /* ended by a NULL kind */

const ns_schema *ns_schema_find(const char *kind);
const ns_key *ns_schema_key(const ns_schema *schema, const char *name);

/* Fills `target`, the struct of keys.h for the schema's kind, from a section, which may be NULL; `place` is where a
 * missing key is reported. */
ns_status ns_schema_read(ns_pool *pool, const ns_schema *schema, const ns_section *section, const char *place,
                         const ns_constants *constants, void *target);

#endif
