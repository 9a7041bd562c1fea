/* Checkpoints of ns-primal. OUTPUT.checkpoint is small, and vouches for the first rows of the unfinished OUTPUT.part.
 */
#ifndef NS_CHECKPOINT_H
#define NS_CHECKPOINT_H

#include "ns/flow/primal.h"
#include "ns/store/history_file.h"

typedef struct ns_checkpointer {
    const ns_record *record;
    const ns_writer *writer;
    ns_history_file *history;
    uint64_t identity; /* of all that the primal depends on */
    const char *path;
    ns_checkpoint saved;
} ns_checkpointer;

/* Has the task save checkpoints, and resume if a sound one is there; anything else is ignored. */
ns_status ns_checkpointer_start(ns_pool *pool, ns_checkpointer *checkpointer, ns_primal_task *task);

/* Passes on the run's outcome, and removes the checkpoint unless the run failed for lack of memory or disk. */
ns_status ns_checkpointer_end(const ns_checkpointer *checkpointer, ns_status outcome);

#endif
