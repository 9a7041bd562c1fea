/* Whether a computed flow rests on an unstable state. Steps longer than its period damp an instability, in
 * the dual too, so the estimate cannot see it. */
#ifndef NS_INSTABILITY_H
#define NS_INSTABILITY_H

#include "ns/adapt/estimate.h"
#include "ns/flow/stability.h"

typedef struct ns_instability {
    ns_mode mode;
    double duration; /* for which the flow stays near the unstable state */
    bool to_the_end; /* of the goal's time */
    bool settles;    /* the flow ends near a state that is stable */
} ns_instability;

/* Looks at the states that the flow stays near: the last, and the most vigorous. */
ns_status ns_find_instability(const ns_estimate_task *task, ns_instability *found);

/* The longest step under which the mode grows nearly as it should. */
double ns_resolving_step(ns_mode mode);

#endif
