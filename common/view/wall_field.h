/* A quantity's sensitivity to moving the walls into the fluid, from the loads in a record: as a field, and for whole
 * walls. */
#ifndef NS_WALL_FIELD_H
#define NS_WALL_FIELD_H

#include "ns/view/snapshot.h"

typedef struct ns_wall_field {
    bool *wall; /* [facets] those that have it */
    int facet_count;
    double *value; /* [nodes] for each unit of area and of distance; NULL if the record has none */
} ns_wall_field;

/* Adds the field wall_sensitivity to the snapshot. Only walls among chosen[facets] count, or all if that is NULL. */
ns_status ns_wall_field_create(ns_pool *pool, ns_snapshot *snapshot, const bool *chosen, ns_wall_field *field);

typedef struct ns_wall_total {
    const char *name; /* a user's text */
    double change;    /* for each unit of distance */
} ns_wall_total;

/* total[count]: for each named group that has the field on all its facets. */
ns_status ns_wall_totals(ns_pool *pool, const ns_record *record, int quantity, ns_wall_total **total, int *count);

#endif
