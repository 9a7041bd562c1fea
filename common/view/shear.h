/* The wall shear stress: the tangential part of the force per area that the fluid exerts on a wall,
 *
 *   tau = -density (I - n n') sigma n,   where n points out of the fluid.
 *
 * It jumps from facet to facet. A node gets the mean of its wall facets' values, weighted by their sizes. */
#ifndef NS_SHEAR_H
#define NS_SHEAR_H

#include "ns/view/snapshot.h"

typedef struct ns_shear {
    ns_snapshot *snapshot;
    bool *wall; /* [facets] those that count */
    int facet_count;

    /* Fields of the snapshot, on all its nodes. NULL if it has no flow; the means are NULL until they are added. */
    double *stress, *mean; /* [nodes * 3] */
    double *mean_size;     /* [nodes] */
    double from, to;       /* the window of the means */
    int stride;            /* they use every so many time levels */

    int sample_count, node_count;
    struct ns_shear_sample *sample; /* [sample_count] one for each node of each wall facet */
    int *node;                      /* [node_count] those on the walls */
} ns_shear;

/* Adds the field wall_shear_stress to a snapshot of a flow. Of the walls, only those among chosen[facets] count, or all
 * if that is NULL. */
ns_status ns_shear_create(ns_pool *pool, ns_snapshot *snapshot, const bool *chosen, ns_shear *shear);

/* Brings that field up to the snapshot's state. */
void ns_shear_update(const ns_shear *shear);

/* For a flow in time, adds the means of tau and of |tau| over the goal's window, in one pass through that part of the
 * history. It skips levels if it would otherwise read more than `most_bytes`. `log` may be NULL. */
ns_status ns_shear_add_means(ns_pool *pool, ns_shear *shear, double most_bytes, const ns_log *log);

#endif
