/* From the signed sums over all steps to the bounds and the indicators. */
#ifndef NS_TOTALS_H
#define NS_TOTALS_H

#include "ns/adapt/estimate.h"

/* Beyond the per-step columns, what a finer mesh would reduce of eta_c and eta_d. */
typedef struct ns_mesh_shares {
    double data;
    double lasting_leak;   /* what short steps would leave of the leak through pinned pressures */
    double *step_leak;     /* [steps] the whole leak */
    double goal_in_time;   /* the error of the goal's own quadrature in time */
    double at_probes;      /* as in probe_error.h */
    double *vertex_leak;   /* [vertices] the same */
    double *vertex_data;   /* [vertices] */
    double *vertex_wall;   /* [vertices] as in wall_error.h */
    const double *squares; /* [vertices * 2] as in ns_space_error */
    double *cell_data;     /* [cells] */

    double *corner;      /* [vertices] as in corners.h */
    double *layer;       /* [vertices] as in wall_layer.h */
    unsigned char *role; /* [cells] as in goal_error.h */
    bool *unresolved;    /* [cells] as in data_error.h */
} ns_mesh_shares;

/* Needs the estimate's steps, and its parts or vertices. Fills in its totals and indicators. */
ns_status ns_estimate_total(ns_pool *pool, const ns_estimate_task *task, const ns_mesh_shares *shares,
                            ns_estimate *estimate);

#endif
