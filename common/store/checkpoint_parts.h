/* What the checkpoints of ns-primal and ns-dual share. */
#ifndef NS_CHECKPOINT_PARTS_H
#define NS_CHECKPOINT_PARTS_H

#include "ns/store/checkpoint.h"

/* Writes or reads what a kind of checkpoint holds. */
typedef ns_status (*ns_checkpoint_layout)(const struct ns_h5 *h5, void *context);

/* Sets the file's path, unless the output is a pipe. */
ns_status ns_checkpoint_name(ns_pool *pool, ns_checkpoint_file *file);

ns_status ns_checkpoint_write(const ns_checkpoint_file *file, ns_checkpoint_layout layout, void *context);

/* Fails if there is none, or if it belongs to another input. It also makes what the killed run left of its output
 * readable, for which it needs the bytes in a row of that. */
ns_status ns_checkpoint_read(ns_pool *pool, const ns_checkpoint_file *file, double row_bytes,
                             ns_checkpoint_layout layout, void *context);

#endif
