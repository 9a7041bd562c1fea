#include "ns/threads.h"

#include <math.h>
#include <omp.h>
#include <sys/resource.h>

double ns_over_parts(int count, int cost, double (*work)(const void *context, int first, int end), const void *context)
{
    enum { WORTH_THREADS = 24000, PARTS = 16 };
    if ((int64_t)count * cost < WORTH_THREADS)
        return work(context, 0, count);
    double part[PARTS], total = 0;
    int bound[PARTS + 1];
    for (int p = 0; p <= PARTS; p++)
        bound[p] = (int)((int64_t)count * p / PARTS);
    if (omp_get_max_threads() == 1) { /* a parallel region makes a system call even for one thread */
        for (int p = 0; p < PARTS; p++)
            part[p] = work(context, bound[p], bound[p + 1]);
    } else {
#pragma omp parallel for schedule(static)
        for (int p = 0; p < PARTS; p++)
            part[p] = work(context, bound[p], bound[p + 1]);
    }
    for (int p = 0; p < PARTS; p++)
        total += part[p];
    return total;
}

void ns_in_rounds(int rounds, const int *start, void (*work)(const void *context, int item), const void *context)
{
    if (start[rounds] <= rounds || omp_get_max_threads() == 1) { /* a barrier makes a system call even for one thread */
        for (int item = 0; item < start[rounds]; item++)
            work(context, item);
        return;
    }
#pragma omp parallel
    for (int round = 0; round < rounds; round++) {
#pragma omp for schedule(dynamic)
        for (int item = start[round]; item < start[round + 1]; item++)
            work(context, item);
    }
}

static void take_reading(ns_thread_watch *watch, double now)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    watch->since = now;
    watch->cpu = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                 1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    watch->preemptions = usage.ru_nivcsw;
}

ns_thread_watch ns_threads_watch(double now)
{
    ns_thread_watch watch = {.wanted = omp_get_max_threads(), .pause = 0.5};
    take_reading(&watch, now);
    return watch;
}

void ns_threads_review(ns_thread_watch *watch, double now)
{
    const double interval = 0.1, crowded_rate = 40, fair_share = 0.75, longest_pause = 8;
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
