/* The sections and keys of a case file, as tables. */
#ifndef NS_SCHEMA_H
#define NS_SCHEMA_H

#include "ns/case/case.h"

typedef enum ns_key_type {
    NS_KEY_ENTRY,      /* const ns_entry * */
    NS_KEY_EXPRESSION, /* const ns_expression * */
    NS_KEY_NUMBER,     /* double */
    NS_KEY_POSITIVE,   /* double in (0, most] */
    NS_KEY_COUNT,      /* int in [1, most] */
    NS_KEY_SWITCH,     /* int */
    NS_KEY_CHOICE,     /* int: the place in `choices` */
} ns_key_type;

typedef struct ns_key {
    const char *name;
    size_t offset;
    ns_key_type type;
    ns_stage stage;       /* the first that acts on it */
    const char *fallback; /* NULL if there is none; "" if the key is required */
    double most;
    const char *choices; /* separated by commas */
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

/* Fills `target` from a section, which may be NULL; `place` is where a missing key is reported. */
ns_status ns_schema_read(ns_pool *pool, const ns_schema *schema, const ns_section *section, const char *place,
                         const ns_constants *constants, void *target);

#endif
