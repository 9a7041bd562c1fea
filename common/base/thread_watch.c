#include "ns/base/thread_watch.h"

#include "clock.h"

#include <math.h>
#include <omp.h>
#include <sys/resource.h>

/* In seconds: between two reviews, and the first and the longest wait before all threads are tried again. */
static const double interval = 0.1, first_pause = 0.5, longest_pause = 8;

/* The cores are crowded if the threads are preempted this often in a second, and get less than this share of the time.
 */
static const double crowded_rate = 40, fair_share = 0.75;

static void take_reading(ns_thread_watch *watch, double now)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    watch->since = now;
    watch->cpu = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                 1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    watch->preemptions = usage.ru_nivcsw;
}

ns_thread_watch ns_threads_watch(void)
{
    ns_thread_watch watch = {.wanted = omp_get_max_threads(), .pause = first_pause};
    take_reading(&watch, ns_seconds());
    return watch;
}

void ns_threads_review(ns_thread_watch *watch)
{
    const double now = ns_seconds();
    if (watch->wanted == 1 || now - watch->since < interval)
        return;
    const ns_thread_watch before = *watch;
    const int threads = omp_get_max_threads();
    const double elapsed = now - before.since;
    take_reading(watch, now);
    if (threads > 1 && (double)(watch->preemptions - before.preemptions) > crowded_rate * elapsed &&
        watch->cpu - before.cpu < fair_share * threads * elapsed) {
        omp_set_num_threads(threads / 2);
        watch->retry = now + watch->pause;
        watch->pause = fmin(2 * watch->pause, longest_pause);
    } else if (threads < watch->wanted && now > watch->retry) {
        omp_set_num_threads(watch->wanted);
    }
}
