/* The time, for progress and for sharing the cores. No numerical decision may depend on it. */
#ifndef NS_CLOCK_H
#define NS_CLOCK_H

#include <time.h>

/* Seconds on the monotonic clock. */
static inline double ns_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
