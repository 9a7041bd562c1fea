/* What a case file means. docs/case-file.md describes each key. An absent expression is NULL. */
#ifndef NS_CASE_H
#define NS_CASE_H

#include "ns/case/expression.h"

typedef enum ns_stage { NS_STAGE_MESH, NS_STAGE_PRIMAL, NS_STAGE_DUAL, NS_STAGE_ESTIMATE, NS_STAGE_MARKS } ns_stage;

enum { NS_CURVED_NO, NS_CURVED_YES, NS_CURVED_SMOOTH };
enum { NS_SCHEME_IPCS, NS_SCHEME_ROTATIONAL };
enum { NS_CONTROL_WEIGHTED, NS_CONTROL_RESIDUAL, NS_CONTROL_PAPER };
enum { NS_MARKING_FRACTION, NS_MARKING_DORFLER };
enum { NS_DUAL_EXTRAPOLATED, NS_DUAL_ENRICHED };
enum { NS_METHOD_AUTO, NS_METHOD_DIRECT, NS_METHOD_ITERATIVE };
enum { NS_TERM_FORCE, NS_TERM_FLUX, NS_TERM_VOLUME, NS_TERM_POINT };
enum { NS_WHEN_INTEGRAL, NS_WHEN_MEAN, NS_WHEN_FINAL };
enum { NS_EVALUATION_SURFACE, NS_EVALUATION_RESIDUAL };

enum { NS_MAX_STEPS = 10000000 };

/* A [boundary] section. */
typedef struct ns_condition {
    const ns_section *section;
    ns_words names;
    const ns_expression *where, *velocity, *pressure;
    int slip;
    int backflow;
} ns_condition;

/* A [goal] or [monitor] section. */
typedef struct ns_term {
    const ns_section *section;
    const char *name;
    int type, when, evaluation;
    const ns_entry *boundary;
    const ns_expression *where, *direction, *velocity, *pressure, *at;
    double from, to, scale;
} ns_term;

typedef struct ns_case {
    ns_case_text source;
    ns_settings settings;
    ns_constants constants;
    struct {
        const ns_entry *file, *domain;
        double size_factor, scale;
        int curved;
        const ns_section *parameters;
    } mesh;
    struct {
        double viscosity, end_time;
        const ns_expression *force, *initial_velocity, *initial_pressure;
    } flow;
    struct {
        int scheme, adaptive, control, max_steps;
        double step, max_step, cfl;
    } time;
    struct {
        double tolerance, fraction, time_share;
        int marking, refinement, dual, max_levels, max_dofs, max_cuts;
    } adapt;
    struct {
        int method;
        double tolerance;
    } solver;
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
