/* Checkpoints of ns-primal and ns-dual. OUTPUT.checkpoint has the state of the solver, and vouches for the rows that
 * the unfinished OUTPUT.part had by then. */
#ifndef NS_CHECKPOINT_H
#define NS_CHECKPOINT_H

#include "ns/base/memento.h"
#include "ns/flow/primal.h"
#include "ns/store/history_file.h"

typedef struct ns_checkpoint_file {
    const ns_record *record;
    const ns_writer *writer;
    uint64_t identity; /* of all that the output depends on */
    const char *path;  /* NULL if the output is a pipe */
    bool is_restoring;
} ns_checkpoint_file;

/* Passes on the run's outcome, and removes the checkpoint unless the run failed for lack of memory or disk, or while
 * it was restoring it. */
ns_status ns_checkpoint_end(const ns_checkpoint_file *file, ns_status outcome);

typedef struct ns_primal_checkpointer {
    ns_checkpoint_file file;
    ns_history_file *history;
    const ns_log *log;
} ns_primal_checkpointer;

/* Has the task save checkpoints, and resume if a sound one is there; anything else is ignored. */
ns_status ns_primal_checkpointer_start(ns_pool *pool, ns_primal_checkpointer *checkpointer, ns_primal_task *task);

typedef struct ns_dual_checkpointer {
    ns_checkpoint_file file;
    bool thinned;
    int count;
    ns_history_file *const *history; /* [count] that are being written */
    ns_recall recall;
    void *context;
} ns_dual_checkpointer;

/* Restores a sound checkpoint if one is there, and then sets `step` to the one that comes next. */
ns_status ns_dual_checkpointer_start(ns_pool *pool, ns_dual_checkpointer *checkpointer, const ns_log *log, int *step);

/* Before that step. `recall` is called also if the output is a pipe. */
ns_status ns_dual_checkpointer_save(const ns_dual_checkpointer *checkpointer, int step);

#endif
