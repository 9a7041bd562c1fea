/* Gives every row of a thinned primal history, by computing the flow again from the rows that were kept. */
#ifndef NS_REPLAY_H
#define NS_REPLAY_H

#include "ns/case/boundary.h"
#include "ns/flow/history.h"

typedef struct ns_replay ns_replay;

/* `stored` has the rows that the series lists as kept. The solvers are set up when another row is first asked for. */
ns_status ns_replay_create(ns_pool *pool, const ns_boundary *boundary, const ns_series *series, ns_history stored,
                           ns_replay **replay);

/* Rows may be read in any order. Either way through the whole history, each is computed about once. */
ns_history ns_replay_stream(ns_replay *replay);

/* From here on it gives, to the bit, what a new one would. */
void ns_replay_forget(ns_replay *replay);

#endif
