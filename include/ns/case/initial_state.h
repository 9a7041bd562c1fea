/* The last velocity of an earlier run, which flow.initial_state names. It travels with the case, on its own mesh, so
 * that every level takes it at first hand. */
#ifndef NS_INITIAL_STATE_H
#define NS_INITIAL_STATE_H

#include "ns/case/case.h"
#include "ns/mesh/geometry.h"

typedef struct ns_initial_state {
    ns_mesh mesh;     /* its cells alone, without labels */
    double *velocity; /* [quadratic nodes * dim] */
} ns_initial_state;

static inline bool ns_starts_at_rest(const ns_case *c)
{
    return !c->source.initial_state && (!c->flow.initial_velocity || c->flow.initial_velocity->is_zero);
}

typedef struct ns_state_reader ns_state_reader;

/* `reader` is NULL if the case has no such state. */
ns_status ns_state_reader_create(ns_pool *pool, const ns_case *c, ns_state_reader **reader);

/* velocity[dim] at x. Fails if that is well outside the state's mesh. */
ns_status ns_state_velocity(ns_state_reader *reader, const double x[3], double *velocity);

#endif
