/* Every key that a record has for ns-info, with its value at full precision. */
#ifndef NS_FACTS_H
#define NS_FACTS_H

#include "ns/store/record.h"

/* A key may hold a user's name, which can be any text. */
typedef struct ns_facts {
    ns_words keys, values;
    ns_words notes; /* for people; mostly empty */
    int summary;    /* the first keys are the columns of summary.tsv */
    int numbers;    /* those after these have words for values */
} ns_facts;

ns_status ns_facts_of(ns_pool *pool, const ns_record *record, ns_facts *facts);

#endif
