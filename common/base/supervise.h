/* Runs a tool's work in a child process, so that a library that crashes or exits on a bad file, or the
 * kernel when memory runs out, still ends in a message and a status. The child dies with its parent. */
#ifndef NS_SUPERVISE_H
#define NS_SUPERVISE_H

#include <stdbool.h>

#include "ns/base/status.h"

/* Returns the exit status of work(context), in the parent; the child does not return. A rank of an
 * MPI job exits early when it ends that job, and has then said why. */
int ns_supervise(const char *tool, bool is_rank, int (*work)(void *context), void *context);

#endif
