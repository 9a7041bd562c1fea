/* The keys of a case file, one row each. A row makes the field that holds the key's value, and tells the reader how to
 * fill it. docs/case-file.md describes each key.
 *
 * A row is KEY(name, type, stage, ...). The types are listed below, the stage is the first one that acts on the key,
 * and the rest are members of ns_key in schema.h. */
#ifndef NS_KEYS_H
#define NS_KEYS_H

#include "ns/case/expression.h"

typedef enum ns_stage { NS_STAGE_MESH, NS_STAGE_PRIMAL, NS_STAGE_DUAL, NS_STAGE_ESTIMATE, NS_STAGE_MARKS } ns_stage;

enum { NS_MAX_STEPS = 10000000 };

#define NS_REQUIRED ""

enum { NS_CURVED_NO, NS_CURVED_YES, NS_CURVED_SMOOTH };

#define NS_MESH_KEYS(KEY)                                                                                              \
    KEY(file, ENTRY, MESH, .fallback = NS_REQUIRED)                                                                    \
    KEY(domain, ENTRY, MESH)                                                                                           \
    KEY(size_factor, POSITIVE, MESH, .fallback = "1")                                                                  \
    KEY(scale, POSITIVE, MESH, .fallback = "1")                                                                        \
    KEY(curved, SWITCH, MESH, .fallback = "yes", .choices = "smooth")

#define NS_FLOW_KEYS(KEY)                                                                                              \
    KEY(viscosity, POSITIVE, PRIMAL, .fallback = NS_REQUIRED)                                                          \
    KEY(density, POSITIVE, PRIMAL, .fallback = "1")                                                                    \
    KEY(axisymmetric, SWITCH, MESH, .fallback = "no")                                                                  \
    KEY(steady, SWITCH, PRIMAL, .fallback = "no")                                                                      \
    KEY(end_time, POSITIVE, PRIMAL)                                                                                    \
    KEY(force, EXPRESSION, PRIMAL)                                                                                     \
    KEY(initial_velocity, EXPRESSION, PRIMAL)                                                                          \
    KEY(initial_pressure, EXPRESSION, PRIMAL)                                                                          \
    KEY(initial_state, ENTRY, MESH)

enum { NS_SCHEME_IPCS, NS_SCHEME_ROTATIONAL, NS_SCHEME_COUPLED };
enum { NS_CONTROL_WEIGHTED, NS_CONTROL_RESIDUAL, NS_CONTROL_PAPER };

#define NS_TIME_KEYS(KEY)                                                                                              \
    KEY(scheme, CHOICE, PRIMAL, .fallback = "ipcs", .choices = "ipcs,rotational,coupled")                              \
    KEY(step, POSITIVE, PRIMAL)                                                                                        \
    KEY(adaptive, SWITCH, PRIMAL, .fallback = "yes")                                                                   \
    KEY(control, CHOICE, PRIMAL, .fallback = "weighted", .choices = "weighted,residual,paper")                         \
    KEY(max_step, POSITIVE, PRIMAL)                                                                                    \
    KEY(cfl, POSITIVE, PRIMAL, .fallback = "0.25")                                                                     \
    KEY(max_steps, COUNT, PRIMAL, .fallback = "1000000", .most = NS_MAX_STEPS)

enum { NS_PREFER_LOOSER, NS_PREFER_ABSOLUTE };
enum { NS_MARKING_FRACTION, NS_MARKING_DORFLER, NS_MARKING_PLANNED };
enum { NS_DUAL_EXTRAPOLATED, NS_DUAL_ENRICHED };

#define NS_ADAPT_KEYS(KEY)                                                                                             \
    KEY(tolerance, POSITIVE, MARKS)                                                                                    \
    KEY(relative_tolerance, POSITIVE, MARKS, .most = 1)                                                                \
    KEY(prefer, CHOICE, MARKS, .fallback = "looser", .choices = "looser,absolute")                                     \
    KEY(marking, CHOICE, MARKS, .fallback = "fraction", .choices = "fraction,dorfler,planned")                         \
    KEY(fraction, POSITIVE, MARKS, .fallback = "0.3", .most = 1)                                                       \
    KEY(refinement, CHOICE, MARKS, .fallback = "bisection", .choices = "bisection,regular,uniform")                    \
    KEY(max_cuts, COUNT, MARKS, .fallback = "4", .most = 12)                                                           \
    KEY(time_share, POSITIVE, MARKS, .fallback = "0.3", .most = 0.99)                                                  \
    KEY(max_levels, COUNT, MARKS, .fallback = "30", .most = 100)                                                       \
    KEY(max_dofs, COUNT, MARKS, .fallback = "2000000", .most = 1e9)                                                    \
    KEY(dual, CHOICE, DUAL, .fallback = "extrapolated", .choices = "extrapolated,enriched")                            \
    KEY(dual_stride, COUNT, DUAL, .fallback = "8", .most = 32)

enum { NS_METHOD_AUTO, NS_METHOD_DIRECT, NS_METHOD_ITERATIVE };

/* No file depends on these beyond the solvers' tolerance, so any tool may be given others. */
#define NS_SOLVER_KEYS(KEY)                                                                                            \
    KEY(method, CHOICE, MARKS, .fallback = "auto", .choices = "auto,direct,iterative")                                 \
    KEY(tolerance, POSITIVE, MARKS, .fallback = "1e-3", .most = 0.1)

/* Any tool may be given this too. It acts on the files that are yet to be written. */
#define NS_HISTORY_KEYS(KEY) KEY(max_size, BYTES, MARKS)

#define NS_BOUNDARY_KEYS(KEY)                                                                                          \
    KEY(velocity, EXPRESSION, PRIMAL)                                                                                  \
    KEY(pressure, EXPRESSION, PRIMAL)                                                                                  \
    KEY(flow_rate, EXPRESSION, PRIMAL)                                                                                 \
    KEY(resistance, NUMBER, PRIMAL, .fallback = "0")                                                                   \
    KEY(periodic, SWITCH, MESH, .fallback = "no")                                                                      \
    KEY(slip_length, POSITIVE, PRIMAL)                                                                                 \
    KEY(slip, SWITCH, PRIMAL, .fallback = "no")                                                                        \
    KEY(backflow, SWITCH, PRIMAL, .fallback = "no")                                                                    \
    KEY(where, EXPRESSION, PRIMAL)

enum { NS_TERM_FORCE, NS_TERM_FLUX, NS_TERM_VOLUME, NS_TERM_POINT, NS_TERM_PRESSURE, NS_TERM_TYPES };
enum { NS_WHEN_INTEGRAL, NS_WHEN_MEAN, NS_WHEN_FINAL, NS_WHEN_MAX, NS_WHEN_MIN };
enum { NS_EVALUATION_SURFACE, NS_EVALUATION_RESIDUAL };

#define NS_TERM_KEYS(KEY)                                                                                              \
    KEY(type, CHOICE, PRIMAL, .fallback = NS_REQUIRED, .choices = "force,flux,volume,point,pressure")                  \
    KEY(boundary, ENTRY, PRIMAL)                                                                                       \
    KEY(where, EXPRESSION, PRIMAL)                                                                                     \
    KEY(direction, EXPRESSION, PRIMAL)                                                                                 \
    KEY(evaluation, CHOICE, PRIMAL, .fallback = "surface", .choices = "surface,residual")                              \
    KEY(velocity, EXPRESSION, PRIMAL)                                                                                  \
    KEY(pressure, EXPRESSION, PRIMAL)                                                                                  \
    KEY(at, EXPRESSION, PRIMAL)                                                                                        \
    KEY(when, CHOICE, PRIMAL, .fallback = "integral", .choices = "integral,mean,final,max,min")                        \
    KEY(from, NUMBER, PRIMAL, .fallback = "0")                                                                         \
    KEY(to, NUMBER, PRIMAL)                                                                                            \
    KEY(scale, NUMBER, PRIMAL, .fallback = "1")

/* A [monitor] has these too. */
#define NS_MONITOR_KEYS(KEY)                                                                                           \
    KEY(part_of, ENTRY, PRIMAL)                                                                                        \
    KEY(estimate, SWITCH, PRIMAL)                                                                                      \
    KEY(tolerance, POSITIVE, MARKS)                                                                                    \
    KEY(relative_tolerance, POSITIVE, MARKS, .most = 1)

#define NS_SENSITIVITY_KEYS(KEY)                                                                                       \
    KEY(to, ENTRY, DUAL)                                                                                               \
    KEY(walls, SWITCH, DUAL)

#define NS_TABLE_KEYS(KEY)                                                                                             \
    KEY(file, ENTRY, MESH, .fallback = NS_REQUIRED)                                                                    \
    KEY(period, POSITIVE, MESH)

/* The types. A key that is absent and has no fallback is NULL or 0. */
typedef const ns_entry *ns_ENTRY;           /* the text as it stands */
typedef const ns_expression *ns_EXPRESSION; /* formulas in x, y, z and t */
typedef double ns_NUMBER;
typedef double ns_POSITIVE; /* in (0, most] */
typedef double ns_BYTES;    /* above 0; it may end in a unit such as MB */
typedef int ns_COUNT;       /* in [1, most] */
typedef int ns_SWITCH;      /* 0 or 1, or from 2 on one of `choices` */
typedef int ns_CHOICE;      /* the place in `choices` */

#define NS_FIELD(name, type, ...) ns_##type name;

typedef struct ns_mesh_keys {
    const ns_section *parameters; /* the [parameters] section, or NULL */
    NS_MESH_KEYS(NS_FIELD)
} ns_mesh_keys;

typedef struct ns_flow_keys {
    NS_FLOW_KEYS(NS_FIELD)
} ns_flow_keys;

typedef struct ns_time_keys {
    NS_TIME_KEYS(NS_FIELD)
} ns_time_keys;

typedef struct ns_adapt_keys {
    NS_ADAPT_KEYS(NS_FIELD)
} ns_adapt_keys;

typedef struct ns_solver_keys {
    NS_SOLVER_KEYS(NS_FIELD)
} ns_solver_keys;

typedef struct ns_history_keys {
    NS_HISTORY_KEYS(NS_FIELD)
} ns_history_keys;

typedef struct ns_sensitivity_keys {
    ns_words constants; /* those that `to` lists */
    NS_SENSITIVITY_KEYS(NS_FIELD)
} ns_sensitivity_keys;

typedef struct ns_table_keys {
    NS_TABLE_KEYS(NS_FIELD)
} ns_table_keys;

/* What a [boundary] section's keys amount to. physics/boundary_kind.h gives each its mathematics. */
typedef enum ns_condition_kind {
    NS_CONDITION_DIRICHLET, /* a flow rate; or a velocity, and perhaps a pressure that the schemes pin */
    NS_CONDITION_SLIP,
    NS_CONDITION_OPEN, /* a pressure alone */
    NS_CONDITION_PERIODIC,
    NS_CONDITION_AXIS, /* of an axisymmetric flow, which has such a section of our own making after the user's */
    NS_CONDITION_KINDS,
} ns_condition_kind;

/* A [boundary] section. */
typedef struct ns_condition {
    const ns_section *section;
    ns_words names;
    ns_condition_kind kind;
    NS_BOUNDARY_KEYS(NS_FIELD)
} ns_condition;

/* A [goal] or [monitor] section. */
typedef struct ns_term {
    const ns_section *section;
    const char *name;
    int quantity;                       /* which it is a term of */
    const struct ns_peak_weights *peak; /* what stands for an extreme in a dual; see quantity.h */
    NS_TERM_KEYS(NS_FIELD)
    NS_MONITOR_KEYS(NS_FIELD)
} ns_term;

#endif
