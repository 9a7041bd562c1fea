/* The initial velocity at the nodes of a quadratic space. */
#ifndef NS_INITIAL_H
#define NS_INITIAL_H

#include "ns/physics/constraints.h"

/* Nodes take the values of flow.initial_state, or else of the formula. In cells that hide a feature, the middles of the
 * edges then make up its integral, so that a puff between the nodes keeps its momentum; those on a wall stay as they
 * are. `rough` receives whether there is such a cell, or one with a jump or a kink. */
ns_status ns_initial_velocity(const ns_constraints *constraints, double *state, bool *rough);

#endif
