/* What a case file means. keys.h lists its keys. */
#ifndef NS_CASE_H
#define NS_CASE_H

#include "ns/case/keys.h"

typedef struct ns_case {
    ns_case_text source;
    ns_settings settings;
    ns_constants constants;
    ns_mesh_keys mesh;
    ns_flow_keys flow; /* in a steady flow end_time is 1, and the one that the user gave is constants.time */
    ns_time_keys time;
    ns_adapt_keys adapt;
    ns_solver_keys solver;
    int condition_count, goal_count, term_count;
    ns_condition *condition; /* [condition_count] */
    ns_term *term;           /* [term_count] the goals, then the monitors */
} ns_case;

ns_status ns_case_parse(ns_pool *pool, const ns_case_text *source, ns_case *c);

/* The first entry that an override after the first `known` has changed, among those that stages up to `last` act on; or
 * NULL. `stage` receives the one that acts on it. */
const ns_entry *ns_case_change(const ns_case *c, int known, ns_stage last, ns_stage *stage);

/* A fingerprint of everything that affects a level's files: not comments or layout, nor the limits of the loop. */
uint64_t ns_case_fingerprint(const ns_case *c);

/* A whole number from 1 to 2^52 that two cases share if they ask for the same goal of the same flow. */
double ns_case_problem(const ns_case *c);

/* A term's weight in the goal's time integral on the step from t0 to t1. */
double ns_term_weight(const ns_term *term, double t0, double t1);

/* The first end of a goal's window after t, or the end time. */
double ns_case_next_stop(const ns_case *c, double t);

/* Whether t is such a time. */
bool ns_case_stops_at(const ns_case *c, double t);

#endif
