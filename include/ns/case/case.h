/* What a case file means. keys.h lists its keys. */
#ifndef NS_CASE_H
#define NS_CASE_H

#include "ns/case/quantity.h"

typedef struct ns_case {
    ns_case_text source;
    ns_settings settings;
    ns_constants constants;
    ns_mesh_keys mesh;
    ns_flow_keys flow; /* in a steady flow end_time is 1, and the one that the user gave is constants.time */
    ns_time_keys time;
    ns_adapt_keys adapt;
    ns_solver_keys solver;
    ns_history_keys history;
    ns_sensitivity_keys sensitivity;
    int condition_count, goal_count, term_count, quantity_count;
    ns_condition *condition; /* [condition_count] */
    ns_term *term;           /* [term_count] the goal's, then each monitor's */
    ns_quantity *quantity;   /* [quantity_count] the goal, which may have no terms, then the monitors */
} ns_case;

ns_status ns_case_parse(ns_pool *pool, const ns_case_text *source, ns_case *c);

/* The first entry that an override after the first `known` has changed, among those that stages up to `last` act on; or
 * NULL. `stage` receives the one that acts on it. */
const ns_entry *ns_case_change(const ns_case *c, int known, ns_stage last, ns_stage *stage);

/* A fingerprint of everything that affects a level's files: not comments or layout, nor the limits of the loop. */
uint64_t ns_case_fingerprint(const ns_case *c);

/* A whole number from 1 to 2^52 that two cases share if they ask for the same goal of the same flow. */
double ns_case_problem(const ns_case *c);

/* The same case with that quantity for its goal, and no monitors. So the dual and the estimate know of one goal only.
 */
ns_case ns_case_of_quantity(const ns_case *c, int quantity);

/* Whether that term is of a quantity that gets an error bar. */
static inline bool ns_case_estimates(const ns_case *c, int term)
{
    return term < c->goal_count || c->quantity[c->term[term].quantity].estimated;
}

/* The first end of such a term's window after t, or the end time. */
double ns_case_next_stop(const ns_case *c, double t);

/* Whether t is such a time. */
bool ns_case_stops_at(const ns_case *c, double t);

#endif
