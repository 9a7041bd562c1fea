#include "ns/base/threads.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>

/* Work stealing. A round's items are cut into ranges, one for each pair of threads, which take its items from opposite
 * ends. So the two finish together however uneven the items or the cores, and an item mostly stays with the core that
 * has its data. */
enum {
    MOST_RANGES = 32,      /* further threads share these */
    CACHE_LINE_PAIR = 128, /* bytes; counters this far apart do not slow each other */
};

/* The low 32 bits count the items taken from the front, and the high 32 those from the back, so that one atomic
 * addition claims an item and reads both counts. */
typedef struct range {
    _Alignas(CACHE_LINE_PAIR) atomic_uint_least64_t taken;
} range;

/* Claims the next item at one end of [first, end). False if none is left. */
static bool take(range *r, int first, int end, bool from_back, int *item)
{
    const uint64_t taken =
        atomic_fetch_add_explicit(&r->taken, from_back ? UINT64_C(1) << 32 : 1, memory_order_relaxed);
    const int front = (int)(taken & UINT32_MAX), back = (int)(taken >> 32);
    *item = from_back ? end - 1 - back : first + front;
    return front + back < end - first;
}

/* Only reads, so that a thread in search of work does not take the cache line from the range's owners. */
static bool is_exhausted(const range *r, int length)
{
    const uint64_t taken = atomic_load_explicit(&r->taken, memory_order_relaxed);
    return (int)(taken & UINT32_MAX) + (int)(taken >> 32) >= length;
}

/* One thread's share of the items [first, end): it works through its own range, and then steals from the others. */
static void work_and_steal(range *ranges, int count, int first, int end, void (*work)(const void *, int),
                           const void *context)
{
    const int thread = omp_get_thread_num();
    for (int offset = 0; offset < count; offset++) {
        const int r = (thread / 2 + offset) % count;
        const int low = first + (end - first) * r / count, high = first + (end - first) * (r + 1) / count;
        if (low == high || (offset > 0 && is_exhausted(&ranges[r], high - low)))
            continue;
        int item;
        while (take(&ranges[r], low, high, thread % 2, &item))
            work(context, item);
    }
}

void ns_in_rounds(int rounds, const int *start, void (*work)(const void *context, int item), const void *context)
{
    if (start[rounds] <= rounds || omp_get_max_threads() == 1) { /* a barrier makes a system call even for one thread */
        for (int item = 0; item < start[rounds]; item++)
            work(context, item);
        return;
    }
    const int count = NS_MIN((omp_get_max_threads() + 1) / 2, MOST_RANGES);
    range ranges[2][MOST_RANGES]; /* for this round and the next */
    for (int r = 0; r < count; r++)
        atomic_init(&ranges[0][r].taken, 0);
#pragma omp parallel
    for (int round = 0; round < rounds; round++) {
        if (omp_get_thread_num() == 0) /* resets the next round's counters, which saves a second barrier */
            for (int r = 0; r < count; r++)
                atomic_store_explicit(&ranges[1 - round % 2][r].taken, 0, memory_order_relaxed);
        work_and_steal(ranges[round % 2], count, start[round], start[round + 1], work, context);
        if (round + 1 < rounds) {
#pragma omp barrier
        }
    }
}

/* Fixed, so that a sum is rounded alike on any number of threads. */
enum { PARTS = 16 };

typedef struct parts {
    int count;
    double (*work)(const void *context, int first, int end);
    const void *context;
    double *sum; /* [PARTS] */
} parts;

static void do_part(const void *context, int part)
{
    const parts *p = context;
    p->sum[part] =
        p->work(p->context, (int)((int64_t)p->count * part / PARTS), (int)((int64_t)p->count * (part + 1) / PARTS));
}

double ns_over_parts(int count, int cost, double (*work)(const void *context, int first, int end), const void *context)
{
    enum { WORTH_THREADS = 24000 }; /* a job of less total cost does not repay waking the threads */
    if ((int64_t)count * cost < WORTH_THREADS)
        return work(context, 0, count);
    double sum[PARTS] = {0}, total = 0;
    ns_in_rounds(1, (const int[]){0, PARTS}, do_part, &(parts){count, work, context, sum});
    for (int part = 0; part < PARTS; part++)
        total += sum[part];
    return total;
}
