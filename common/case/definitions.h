/* The names that a case defines for its formulas: its tables and its constants. */
#ifndef NS_DEFINITIONS_H
#define NS_DEFINITIONS_H

#include "ns/case/constants.h"
#include "ns/case/settings.h"

/* `section` is [constants], or NULL. Tables that `source` lacks are read from their files and added to it, if it allows
 * that. A constant may use tables, and a table's period may use constants. */
ns_status ns_definitions_create(ns_pool *pool, const ns_settings *settings, const ns_section *section,
                                ns_case_text *source, ns_constants *constants);

/* Of the tables' names, periods and numbers; 0 if there are none. */
uint64_t ns_tables_hash(const ns_constants *constants);

#endif
