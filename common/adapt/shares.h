/* Where in the mesh the errors arise, summed over the steps, and what is special about those places. */
#ifndef NS_SHARES_H
#define NS_SHARES_H

#include "ns/linalg/spread.h"
#include "ns/mesh/mesh.h"

/* What the goal takes from a cell, where that is more local than the cell itself. */
enum {
    NS_GOAL_PROBE = 1,    /* a point's value, or a weight that is rough there */
    NS_GOAL_TRACTION = 2, /* the stress on a side */
    NS_GOAL_AT_JUMP = 4,  /* a force, up to a vertex at which the velocity jumps */
};

typedef struct ns_shares {
    /* The part of eta_d that only a finer mesh reduces: in all, and as found by cell and by basis function. */
    double data;
    double *cell_data;   /* [cells] */
    double *vertex_data; /* [vertices] */

    /* The part of eta_c from fluid that leaks through nodes whose pressure is pinned. */
    double *step_leak;   /* [steps] */
    double *vertex_leak; /* [vertices] */
    double lasting_leak; /* what short steps would leave of it */

    double goal_in_time; /* the error of the goal's own quadrature in time */
    double *vertex_wall; /* [vertices] as in wall_error.h */

    double *corner;      /* [vertices] as in corners.h */
    double *layer;       /* [vertices] as in wall_layer.h */
    unsigned char *role; /* [cells] bits of the enum above */
    bool *unresolved;    /* [cells] as in fast_features.h */
} ns_shares;

/* The most of an error that a dual misses, over what it sees, where a higher degree gains little. At a singular corner
 * the error falls like (h / p^2)^s with s as low as 1/2, so by only a third from degree p = 2 to 3. */
static const double ns_most_missed = 2;

/* by_dof[i] += factor miss[i] x[i], and returns the sum of those. It overwrites `miss`. */
double ns_add_shares(const ns_spread *spread, double factor, double *miss, const double *x, double *by_dof);

/* missed[vertices]: how much of the error in the cells there a dual misses under thin wall layers, over what it sees.
 * The goal counts as lying within a layer in the cells that have one of the `roles`. */
void ns_find_missed_in_layers(const ns_mesh *mesh, const ns_shares *shares, unsigned roles, double *missed);

#endif
