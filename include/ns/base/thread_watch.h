/* Gives up threads while other processes want the cores. OpenMP's threads spin at every barrier, so two runs that each
 * use every core would both crawl. No result depends on the number of threads. */
#ifndef NS_THREAD_WATCH_H
#define NS_THREAD_WATCH_H

typedef struct ns_thread_watch {
    int wanted;        /* threads */
    double since, cpu; /* seconds on the clock and of the processors, at the last review */
    long preemptions;
    double retry, pause; /* when to try all threads again, and how long to wait if that fails */
} ns_thread_watch;

ns_thread_watch ns_threads_watch(void);

/* Call it often, outside parallel regions. */
void ns_threads_review(ns_thread_watch *watch);

#endif
