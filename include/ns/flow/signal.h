/* A quantity as a smooth curve in time, through its values at the time levels. */
#ifndef NS_SIGNAL_H
#define NS_SIGNAL_H

#include "ns/flow/history.h"

typedef struct ns_signal {
    const ns_series *series;
    int column;
    int first, last; /* the time levels that it uses */
} ns_signal;

/* By the cubic through the four nearest levels, or through as many as there are. */
double ns_signal_at(const ns_signal *signal, double t);

/* Over the step that ends at level n. */
double ns_signal_mean(const ns_signal *signal, int n);

/* The time between `from` and `to` at which `sign` times the curve is highest, if it has one crest there. */
double ns_signal_crest(const ns_signal *signal, double sign, double from, double to);

/* How far the value at level n lies from the curve through the other levels. */
double ns_signal_roughness(const ns_signal *signal, int n);

/* The last period of a signal that repeats itself. The amplitude is half the distance from its least value to its
 * greatest. */
typedef struct ns_cycle {
    double mean, amplitude, frequency;
} ns_cycle;

/* False unless the run ends with two periods that agree. */
bool ns_find_cycle(const ns_series *series, int column, ns_cycle *cycle);

#endif
