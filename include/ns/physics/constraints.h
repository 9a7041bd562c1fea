/* What the boundary conditions prescribe at the nodes of a Taylor-Hood pair. */
#ifndef NS_CONSTRAINTS_H
#define NS_CONSTRAINTS_H

#include "ns/case/boundary.h"
#include "ns/fem/space.h"
#include "ns/physics/node_set.h"

typedef struct ns_constraints {
    const ns_boundary *boundary;
    const ns_pair *pair;
    ns_node_set dirichlet;              /* velocity nodes on Gamma_D */
    ns_node_set pinned;                 /* pressure nodes on any boundary with a pressure */
    ns_node_set slip;                   /* velocity nodes with slip or on the axis; some may be Dirichlet nodes too */
    double (*projector)[3][3];          /* [slip.count] onto the directions that stay free */
    struct ns_rough_nodes *rough_nodes; /* NULL on a cubic pair, which has no data */
    struct ns_inlets *inlets;           /* likewise, and if no section has a flow_rate */
} ns_constraints;

ns_status ns_constraints_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair,
                                ns_constraints *constraints);

/* Only their set of Dirichlet nodes. */
ns_status ns_dirichlet_nodes(ns_pool *pool, const ns_boundary *boundary, const ns_space *space, ns_node_set *set);

/* Removes the flow through walls with slip, also at Dirichlet nodes: what the data lose there is a miss that the
 * estimate sees. */
void ns_constraints_slip(const ns_constraints *constraints, double *velocity);

/* The solvers keep the velocity zero at the copies on periodic sides, so that those count in no norm. */
void ns_constraints_clear_copies(const ns_constraints *constraints, double *velocity);

/* Projects a velocity, or a residual, on the space with homogeneous conditions. */
void ns_constraints_project(const ns_constraints *constraints, double *velocity);

/* Makes a quadratic velocity meet the conditions at time t. Nodes take the data's values, except that where the data
 * are rough the middles of the edges make up the integral. So a slot lets in its flow even if it lies between the
 * nodes. */
ns_status ns_constraints_impose(const ns_constraints *constraints, double t, double *velocity);

/* Sets a linear pressure's pinned nodes to their data at time t; next to a rough facet, to the data's local mean. */
ns_status ns_constraints_pin(const ns_constraints *constraints, double t, double *pressure);

/* Whether pinned node i is on a wall and not on an open boundary. */
static inline bool ns_pinned_on_wall(const ns_constraints *constraints, int i)
{
    return constraints->boundary->c->condition[constraints->pinned.condition[i]].velocity != NULL;
}

/* In a closed domain, the weights (with sum 1) of the mean that fixes the pressure's constant: over the walls where it
 * is pinned, or else over the domain. */
ns_status ns_constraints_gauge(ns_pool *pool, const ns_constraints *constraints, double **gauge);

/* Shifts a pressure so that it has that mean of its data at time t, or zero if it has none. `work` is like it. */
ns_status ns_constraints_level(const ns_constraints *constraints, const double *gauge, double t, double *work,
                               double *pressure);

#endif
