/* A record in words and numbers, for people and for scripts. */
#ifndef NS_INFO_H
#define NS_INFO_H

#include "ns/store/record.h"

/* The value of one key; also `case` and `commands`. An unknown key is an error. */
ns_status ns_info_value(ns_pool *pool, const ns_record *record, const char *key, const char **value);

ns_status ns_info_summary(const ns_record *record, FILE *out);
ns_status ns_info_json(const ns_record *record, FILE *out);

/* As TSV: the columns of summary.tsv or their values; the time series. */
ns_status ns_info_row(const ns_record *record, bool header, FILE *out);
ns_status ns_info_series(const ns_record *record, FILE *out);

/* One line on a level, and the lines that end a run, of which the goal's is the last. Both need an estimate. */
ns_status ns_info_line(const ns_record *record, FILE *out);
ns_status ns_info_result(ns_pool *pool, const ns_record *record, const char **result);

/* The parts of a quantity's line there: its value with its bar; the rest of its claim, which starts with a comma or a
 * colon, or is empty; and the caveats, with a note on a wide bar. */
typedef struct ns_claim {
    const char *headline, *rest;
    ns_words remarks;
} ns_claim;

ns_status ns_info_claim(ns_pool *pool, const ns_record *record, int quantity, ns_claim *claim);

#endif
