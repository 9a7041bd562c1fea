/* What the checkpoints of ns-primal and ns-dual share. */
#ifndef NS_CHECKPOINT_PARTS_H
#define NS_CHECKPOINT_PARTS_H

#include "ns/store/checkpoint.h"

typedef struct ns_checkpoint_contents {
    ns_status (*layout)(const struct ns_h5 *h5, void *context); /* writes or reads what is its kind's own */
    void *context;
    const int *step;  /* which that sets */
    ns_recall recall; /* lists the state; only the release that wrote it reads it, and only if its hash is right */
    void *run;
    struct ns_h5 *h5; /* once it has been read */
} ns_checkpoint_contents;

/* Sets the file's path, unless the output is a pipe. */
ns_status ns_checkpoint_name(ns_pool *pool, ns_checkpoint_file *file);

/* `recall` is called also if the output is a pipe. */
ns_status ns_checkpoint_write(const ns_checkpoint_file *file, const ns_checkpoint_contents *contents);

/* Fails if there is none, if it is damaged, or if it belongs to another input. It leaves the state as it is. It also
 * makes what the killed run left of its output readable, for which it needs the bytes in a row of that. */
ns_status ns_checkpoint_read(ns_pool *pool, const ns_checkpoint_file *file, double row_bytes,
                             ns_checkpoint_contents *contents);

/* After that, one of these two. The first consumes the reason. The second sets `is_restoring`, for the caller to clear
 * once it has copied the history. */
void ns_checkpoint_pass_over(const ns_checkpoint_file *file, ns_status reason);
ns_status ns_checkpoint_restore(ns_checkpoint_file *file, const ns_checkpoint_contents *contents, const ns_log *log,
                                double t);

#endif
