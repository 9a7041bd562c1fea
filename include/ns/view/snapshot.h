/* All the fields that a file holds at one time, on quadratic cells, for viewers. */
#ifndef NS_SNAPSHOT_H
#define NS_SNAPSHOT_H

#include "ns/store/history_file.h"

enum { NS_MAX_FIELDS = 10 };

typedef struct ns_field {
    const char *name;
    bool on_cells;  /* otherwise on the P2 nodes */
    int components; /* 1 or 3 */
    double *value;
    bool constant; /* the same at all times */
    bool normal;   /* the one component of a vector that is normal to a plane flow */
} ns_field;

typedef struct ns_snapshot {
    const ns_record *record;
    int quantity;        /* whose dual, indicators and wall sensitivity it shows */
    const ns_mesh *mesh; /* every space of the view layer is built on this one */
    ns_pair pair;
    double (*x)[3]; /* [nodes] */
    int levels;     /* in time; 0 if the file has no history */
    int count;
    ns_field field[NS_MAX_FIELDS];

    ns_history_file *primal;
    struct ns_dual_rows *dual;
    int every; /* the levels that will be loaded are multiples of this; 0 if there are only a few */
    ns_pair dual_pair;
    double *state;      /* [pair.size] the flow as it was last loaded; its pressure includes the density */
    double *dual_state; /* [dual_pair.size] */
    ns_matrix pressure_to_nodes, dual_to_nodes[2];
    double *work;
} ns_snapshot;

/* The snapshot must not be moved afterwards. */
ns_status ns_snapshot_create(ns_pool *pool, const ns_record *record, int quantity, ns_snapshot *snapshot);

/* The same without any field, so it needs no history. */
ns_status ns_snapshot_of_mesh(ns_pool *pool, const ns_record *record, ns_snapshot *snapshot);

/* Adds a field like `kind`, filled with zeros. */
ns_status ns_snapshot_add(ns_pool *pool, ns_snapshot *snapshot, ns_field kind, double **value);

/* state[pair.size]: the flow at a time level, with the density in its pressure. It leaves the fields as they are. */
ns_status ns_snapshot_read(const ns_snapshot *snapshot, int level, double *state);

ns_status ns_snapshot_load(ns_snapshot *snapshot, int level);

/* Its two halves, for a snapshot that has them. A row that a thinned history lacks is costly, above all the dual's. */
ns_status ns_snapshot_load_flow(ns_snapshot *snapshot, int level);
ns_status ns_snapshot_load_dual(ns_snapshot *snapshot, int level);

/* Loads the fields at any time of the run, linearly between the two levels around it. */
ns_status ns_snapshot_interpolate(ns_snapshot *snapshot, double time);

/* NULL if the file has no such field. */
const ns_field *ns_snapshot_field(const ns_snapshot *snapshot, const char *name);

static inline double ns_snapshot_time(const ns_snapshot *snapshot, int level)
{
    return snapshot->levels ? snapshot->record->series.time[level] : 0;
}

/* Component k of the curl of a velocity with this gradient. */
static inline double ns_curl(double gradient[3][3], int k)
{
    return gradient[(k + 2) % 3][(k + 1) % 3] - gradient[(k + 1) % 3][(k + 2) % 3];
}

#endif
