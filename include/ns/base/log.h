/* Warnings and progress, on standard error. */
#ifndef NS_LOG_H
#define NS_LOG_H

#include "ns/base/status.h"

typedef struct ns_log {
    const char *tool; /* begins every message */
    bool quiet;       /* no progress; warnings still show */
    bool silent;      /* no warnings either, since another rank gives them */
} ns_log;

void ns_warn(const ns_log *log, const char *format, ...) NS_PRINTF(2);

/* One line that shows the share done and the time left, on a terminal only, once the work has lasted a moment. */
typedef struct ns_progress {
    const ns_log *log;
    double started, shown; /* seconds on the monotonic clock */
    bool enabled, visible;
} ns_progress;

ns_progress ns_progress_start(const ns_log *log);
void ns_progress_update(ns_progress *progress, double share);
void ns_progress_finish(ns_progress *progress);

#define NS_SCOPED_PROGRESS __attribute__((cleanup(ns_progress_finish)))

#endif
