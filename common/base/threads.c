#include "ns/base/threads.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>

/* Two threads eat a stretch of items from its two ends. So they end together however uneven the items or the cores, and
 * an item mostly stays with the core that has its data. The halves of `taken` count what has left each end. */
typedef struct stretch {
    _Alignas(128) atomic_uint_least64_t taken;
} stretch;

enum { MOST_STRETCHES = 32 };

static bool take(stretch *s, int first, int end, bool from_back, int *item)
{
    const uint64_t taken =
        atomic_fetch_add_explicit(&s->taken, from_back ? UINT64_C(1) << 32 : 1, memory_order_relaxed);
    const int front = (int)(taken & UINT32_MAX), back = (int)(taken >> 32);
    *item = from_back ? end - 1 - back : first + front;
    return front + back < end - first;
}

static bool is_eaten(const stretch *s, int length)
{
    const uint64_t taken = atomic_load_explicit(&s->taken, memory_order_relaxed);
    return (int)(taken & UINT32_MAX) + (int)(taken >> 32) >= length;
}

/* A thread starts on its own stretch, and then helps with the others. */
static void eat(stretch *stretches, int count, int first, int end, void (*work)(const void *, int), const void *context)
{
    const int thread = omp_get_thread_num();
    for (int turn = 0, item; turn < count; turn++) {
        const int s = (thread / 2 + turn) % count;
        const int low = first + (end - first) * s / count, high = first + (end - first) * (s + 1) / count;
        if (low == high || (turn && is_eaten(&stretches[s], high - low)))
            continue;
        while (take(&stretches[s], low, high, thread % 2, &item))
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
    const int count = NS_MIN((omp_get_max_threads() + 1) / 2, MOST_STRETCHES);
    stretch stretches[2][MOST_STRETCHES]; /* for this round and the next */
    for (int s = 0; s < count; s++)
        atomic_init(&stretches[0][s].taken, 0);
#pragma omp parallel
    for (int round = 0; round < rounds; round++) {
        for (int s = 0; s < count && !omp_get_thread_num(); s++)
            atomic_store_explicit(&stretches[1 - round % 2][s].taken, 0, memory_order_relaxed);
        eat(stretches[round % 2], count, start[round], start[round + 1], work, context);
        if (round + 1 < rounds) {
#pragma omp barrier
        }
    }
}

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
    enum { WORTH_THREADS = 24000 };
    if ((int64_t)count * cost < WORTH_THREADS)
        return work(context, 0, count);
    double sum[PARTS] = {0}, total = 0;
    ns_in_rounds(1, (const int[]){0, PARTS}, do_part, &(parts){count, work, context, sum});
    for (int part = 0; part < PARTS; part++)
        total += sum[part];
    return total;
}
