/* Chooses the time levels that a primal history keeps when there is no room for all, while their number is not yet
 * known. Levels are kept in pairs, since the schemes go on from two. */
#ifndef NS_THINNING_H
#define NS_THINNING_H

#include "ns/flow/history.h"

/* In bytes. */
typedef struct ns_room {
    double free;     /* for all that grows with the steps; 0 for no limit */
    double per_step; /* whether it is kept or not */
    double per_row;
    double expected_steps;
} ns_room;

/* The first level and the last two. */
enum { NS_FEWEST_ROWS = 3 };

typedef struct ns_thinning {
    const ns_room *room;
    double end; /* the end time */
    int rows, last_kept;
    bool has_begun; /* to leave out levels */
} ns_thinning;

/* For a series whose `kept` is set for all its levels. */
ns_thinning ns_thinning_start(const ns_room *room, double end_time, const ns_series *series);

/* Whether to keep the series' last level, and with it the one before. */
bool ns_thinning_keeps(ns_thinning *thinning, const ns_series *series);

#endif
