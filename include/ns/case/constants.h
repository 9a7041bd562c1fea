/* The named numbers of a case's [constants], and its tables, which any formula may use. */
#ifndef NS_CONSTANTS_H
#define NS_CONSTANTS_H

#include "ns/base/text.h"

/* What t is in a formula: a variable; or, in a steady flow, a given time; or a mistake, if none is given. */
typedef enum ns_time_role { NS_TIME_VARIES, NS_TIME_FIXED, NS_TIME_MISSING } ns_time_role;

typedef struct ns_constants {
    ns_words names;
    double *value; /* [names.count] */
    ns_time_role time_role;
    double time; /* if it is fixed; otherwise 0 */
    int table_count;
    struct ns_data_table *table; /* [table_count] */
} ns_constants;

#endif
