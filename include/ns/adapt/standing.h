/* A level with all its quantities that have an error bar: whether the run goes on, and which of them the next mesh and
 * steps serve. */
#ifndef NS_STANDING_H
#define NS_STANDING_H

#include "ns/adapt/loop.h"
#include "ns/mesh/refine.h"

typedef struct ns_standing {
    int count;
    ns_level level[NS_MOST_ESTIMATED]; /* the goal's first */
} ns_standing;

/* The run goes on while it does for any quantity with a tolerance, and has converged if all of those have. Otherwise
 * this is the verdict of the first that has not. `whose` receives the level that it comes from, unless it is NULL. */
ns_verdict ns_standing_verdict(const ns_standing *standing, int next_dofs, const ns_level **whose);

/* Whether each of them is within its tolerance. */
bool ns_standing_is_within(const ns_standing *standing);

bool ns_standing_needs_mesh(const ns_standing *standing);

/* The marks, and the dofs of the next level's mesh, or of this one if the run needs no other. */
ns_status ns_standing_mark(ns_pool *pool, const ns_standing *standing, const ns_boundary *boundary, ns_marks *marks,
                           int *next_dofs);

ns_status ns_standing_plan(ns_pool *pool, const ns_standing *standing, ns_step_plan *plan);

/* The earlier levels of level[i], as the next level has them. */
ns_status ns_standing_next(ns_pool *pool, const ns_standing *standing, int i, ns_loop *next);

#endif
