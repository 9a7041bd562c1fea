/* What a [boundary] section's keys mean together. */
#ifndef NS_CONDITION_H
#define NS_CONDITION_H

#include "ns/case/keys.h"

ns_status ns_condition_read(ns_pool *pool, const ns_constants *constants, const ns_section *section,
                            ns_condition *condition);

/* For a `where` of any section. */
ns_status ns_check_where(const ns_expression *where);

#endif
