/* Independent parts of a solver's set-up, run side by side. */
#ifndef NS_BUILDERS_H
#define NS_BUILDERS_H

#include "ns/linalg/team.h"

/* It may assemble, and factorise in a given order. METIS and formulas are not for threads, so it must neither have an
 * order computed nor evaluate a formula that another builder does. */
typedef ns_status (*ns_builder)(ns_pool *pool, void *context);

/* Runs them all, with their results in `pool`. If several fail, the error is the first one's. With a team
 * they run one after another, since all its ranks take part in each. */
ns_status ns_build_all(ns_pool *pool, const ns_team *team, int count, const ns_builder *builder, void *context);

#endif
