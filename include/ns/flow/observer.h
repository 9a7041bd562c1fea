/* Follows a run: the residual's norm, the goal and the monitors, and warnings about the boundary. */
#ifndef NS_OBSERVER_H
#define NS_OBSERVER_H

#include "ns/flow/backflow.h"
#include "ns/flow/history.h"
#include "ns/flow/scheme.h"
#include "ns/physics/functional.h"

enum { NS_TERM_MEMORY = 3 };

typedef struct ns_observer {
    ns_splitting *splitting;
    const ns_log *log;
    ns_functional *term; /* [terms] */
    double **inertia;    /* [terms] M lift, or NULL */
    double *memory;      /* [terms * NS_TERM_MEMORY] what the next step needs of the last two */
    ns_backflow *backflow;
    double flux_passed; /* the largest net flux that the data have explained */
    bool warned_of_backflow, warned_of_flux;
} ns_observer;

ns_status ns_observer_create(ns_pool *pool, ns_splitting *splitting, const ns_log *log, ns_observer *observer);

/* Adds step->next, at time step->end, to a series that grows in `pool`. At the start, step->k is 0. */
ns_status ns_observer_record(ns_pool *pool, ns_observer *observer, const ns_step *step, ns_series *series);

/* inertia[velocities] = M lift, for a term that has a lift; otherwise NULL. */
ns_status ns_lift_inertia(ns_pool *pool, const ns_problem *problem, const ns_functional *term, double **inertia);

#endif
