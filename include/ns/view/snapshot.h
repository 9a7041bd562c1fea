/* All the fields that a file holds at one time level, on quadratic cells, for viewers. */
#ifndef NS_SNAPSHOT_H
#define NS_SNAPSHOT_H

#include "ns/store/history_file.h"

enum { NS_MAX_FIELDS = 10 };

typedef struct ns_field {
    const char *name;
    bool on_cells;  /* otherwise on the P2 nodes */
    int components; /* 1 or 3 */
    double *value;
} ns_field;

typedef struct ns_snapshot {
    const ns_record *record;
    ns_pair pair;
    double (*x)[3]; /* [nodes] */
    int levels;     /* in time; 0 if the file has no history */
    int count;
    ns_field field[NS_MAX_FIELDS];

    ns_history_file *primal, *dual;
    ns_pair dual_pair;
    ns_matrix pressure_to_nodes, dual_to_nodes[2];
    double *row, *work;
} ns_snapshot;

/* The snapshot must not be moved afterwards. */
ns_status ns_snapshot_create(ns_pool *pool, const ns_record *record, ns_snapshot *snapshot);

ns_status ns_snapshot_load(ns_snapshot *snapshot, int level);

/* NULL if the file has no such field. */
const ns_field *ns_snapshot_field(const ns_snapshot *snapshot, const char *name);

static inline int ns_field_rows(const ns_snapshot *snapshot, const ns_field *field)
{
    return field->on_cells ? snapshot->pair.mesh->cell_count : snapshot->pair.velocity.count;
}

#endif
