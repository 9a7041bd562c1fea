/* The named numbers of a case's [constants], which any formula may use. */
#ifndef NS_CONSTANTS_H
#define NS_CONSTANTS_H

#include "ns/base/text.h"

typedef struct ns_constants {
    ns_words names;
    double *value; /* [names.count] */
} ns_constants;

#endif
