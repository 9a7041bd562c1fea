/* Loops on threads, and giving up threads while other processes want the cores. OpenMP's threads spin at
 * every barrier, so two runs that each use every core would both crawl. No result depends on the number of threads. */
#ifndef NS_THREADS_H
#define NS_THREADS_H

#include "ns/base/status.h"

/* The sum of work(context, first, end) over parts of [0, count), in parallel if the job is large enough. `cost` is the
 * time for one item, in units of the time to add one entry of a vector. The parts depend on `count` and `cost` alone,
 * so the sum does not depend on the number of threads. */
double ns_over_parts(int count, int cost, double (*work)(const void *context, int first, int end), const void *context);

/* Calls work(context, item) for each item below start[rounds]. Round r is the items [start[r], start[r + 1]), which run
 * in parallel once the round before has ended. */
void ns_in_rounds(int rounds, const int *start, void (*work)(const void *context, int item), const void *context);

#endif
