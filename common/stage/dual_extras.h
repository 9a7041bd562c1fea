/* What ns-dual computes from the duals while it solves them: the sensitivities, and the estimates if there is no room
 * to store the duals for ns-estimate. */
#ifndef NS_DUAL_EXTRAS_H
#define NS_DUAL_EXTRAS_H

#include "ns/adapt/sensitivity.h"
#include "ns/store/record.h"

/* Start from the first three. It must not be moved afterwards. */
typedef struct ns_dual_extras {
    ns_pool *pool, *scratch; /* for what goes into the record, and for the rest */
    ns_record *record;

    int wanted_count;
    ns_derivatives wanted[NS_MOST_ESTIMATED];
    ns_sensitivity *sensitivity;
    ns_wall_sensitivity *walls[NS_MOST_ESTIMATED];

    int follower_count;
    struct ns_follower *follower[NS_MOST_ESTIMATED * NS_MOST_PEAK_DUALS];
} ns_dual_extras;

ns_status ns_extras_want_derivatives(ns_dual_extras *extras, int quantity, const ns_dual *dual);

/* For each of a quantity's duals in turn. It puts itself between the dual and that one's histories. */
ns_status ns_extras_want_estimate(ns_dual_extras *extras, int quantity, ns_dual *dual);

ns_status ns_extras_start(ns_dual_extras *extras, ns_dual_run *duals);

/* After step n of the duals. */
ns_status ns_extras_add(ns_dual_extras *extras, int n, const ns_dual_step *step);

void ns_extras_recall(ns_dual_extras *extras, ns_memento *memento);

ns_status ns_extras_finish(ns_dual_extras *extras);

#endif
