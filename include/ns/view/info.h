/* A record in words and numbers, for people and for scripts. */
#ifndef NS_INFO_H
#define NS_INFO_H

#include "ns/store/record.h"

/* Every key that the record has, with its value at full precision. */
typedef struct ns_facts {
    ns_words keys, values;
    int summary; /* the first keys are the columns of summary.tsv */
    int numbers; /* those after these have words for values */
} ns_facts;

ns_status ns_facts_of(ns_pool *pool, const ns_record *record, ns_facts *facts);

/* The value of one key; also `case` and `commands`. An unknown key is an error. */
ns_status ns_info_value(ns_pool *pool, const ns_record *record, const char *key, const char **value);

ns_status ns_info_summary(const ns_record *record, FILE *out);
ns_status ns_info_json(const ns_record *record, FILE *out);

/* As TSV: the columns of summary.tsv or their values; the time series. */
ns_status ns_info_row(const ns_record *record, bool header, FILE *out);
ns_status ns_info_series(const ns_record *record, FILE *out);

/* One line on a level, and the line that ends a run. Both need an estimate. */
ns_status ns_info_line(const ns_record *record, FILE *out);
ns_status ns_info_result(ns_pool *pool, const ns_record *record, const char **result);

/* The two parts of that last line: the goal, its bar and the verdict; and the caveats, with a note on a wide bar. */
ns_status ns_info_claim(ns_pool *pool, const ns_record *record, const char **claim);
ns_status ns_info_remarks(ns_pool *pool, const ns_record *record, ns_words *remarks);

ns_verdict ns_record_verdict(const ns_record *record);

/* Whether there is evidence that the corrected goal is nearer to the truth than the goal. */
bool ns_record_corrects(const ns_record *record);

#endif
