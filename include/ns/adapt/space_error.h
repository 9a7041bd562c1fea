/* The error of the mesh, eta_h = r(w) with w = z - pi_h z, by the midpoint rule in time. */
#ifndef NS_SPACE_ERROR_H
#define NS_SPACE_ERROR_H

#include "ns/flow/problem.h"

enum { NS_CELL_PARTS = 4 };

typedef struct ns_space_error {
    ns_problem *problem;
    const ns_pair *cubic; /* w's pair */
    bool by_vertex;
    ns_operator op; /* the primal's, or one with a finer rule if a force needs it */
    ns_samples force;
    ns_table weight[2]; /* on cells, and on open facets */
    ns_region side[4];
    ns_table side_velocity, side_pressure, side_weight;
    double *term; /* [cells * (dim + 4)] this step's integrals over each cell and its sides */
    int *across;  /* [sides] where `term` has the side that touches it, or -1 */
    double *now;  /* this step's share, by vertex or by cell */

    /* The sums over the steps so far. */
    double *parts;   /* [cells * NS_CELL_PARTS] the paper's |eta_K^i|; or NULL */
    double *vertex;  /* [vertices] r(w phi), for each hat function phi; or NULL */
    double *squares; /* [vertices * 2] <|U div U|^2, phi> and <|grad U|^2, phi>; with `vertex` */
} ns_space_error;

/* Localises to vertices, by a partition of unity, or else to cells, by the paper's integration by parts. */
ns_status ns_space_error_create(ns_pool *pool, ns_problem *problem, const ns_pair *cubic, bool by_vertex,
                                ns_space_error *error);

/* Adds a step of length k, whose middle has time t, `state`, dU/dt = `rate` and the weight w. `sum` receives the step's
 * signed eta_h if by vertex, and otherwise its share of E_h. */
ns_status ns_space_error_add(ns_space_error *error, double t, double k, const double *state, const double *rate,
                             const double *w, double *sum);

#endif
