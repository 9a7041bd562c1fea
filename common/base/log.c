#include "ns/base/log.h"

#include "clock.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

void ns_warn(const ns_log *log, const char *format, ...)
{
    char message[1024];
    if (log->silent)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s%s: warning: %s\n", isatty(STDERR_FILENO) ? ERASE_LINE : "", log->tool, message);
}

ns_progress ns_progress_start(const ns_log *log)
{
    const double now = ns_seconds();
    return (ns_progress){.log = log, .started = now, .shown = now, .enabled = !log->quiet && isatty(STDERR_FILENO)};
}

void ns_progress_update(ns_progress *progress, double share)
{
    const double now = ns_seconds(), redraw_interval = 0.5;
    if (!progress->enabled || now - progress->shown < redraw_interval || share <= 0)
        return;
    const long left = lround(fmin((now - progress->started) * (1 - share) / share, 1e8));
    fprintf(stderr, ERASE_LINE "%s: %2.0f%%, %ld:%02ld left", progress->log->tool, floor(100 * share), left / 60,
            left % 60);
    progress->shown = now;
    progress->visible = true;
}

void ns_progress_finish(ns_progress *progress)
{
    if (progress->visible)
        fputs(ERASE_LINE, stderr);
    progress->visible = false;
}
