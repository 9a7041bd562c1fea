#include "ns/flow/signal.h"

#include <math.h>

enum { STENCIL = 4 };

/* The last level of the signal that is not after t, or else its first. */
static int level_before(const ns_signal *s, double t)
{
    int low = s->first, high = s->last;
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (s->series->time[middle] <= t)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

/* Lagrange's polynomial through `count` levels from about `start` on, less the level `omitted`. */
static double interpolate(const ns_signal *s, int start, int count, int omitted, double t)
{
    const double *time = s->series->time;
    const int first = NS_MAX(NS_MIN(start, s->last + 1 - count), s->first), last = NS_MIN(first + count - 1, s->last);
    double sum = 0;
    for (int i = first; i <= last; i++) {
        double weight = i != omitted;
        for (int j = first; j <= last; j++)
            weight *= j == i || j == omitted ? 1 : (t - time[j]) / (time[i] - time[j]);
        sum += weight * ns_series_value(s->series, i, s->column);
    }
    return sum;
}

double ns_signal_at(const ns_signal *s, double t)
{
    return interpolate(s, level_before(s, t) - 1, STENCIL, -1, t);
}

/* By Gauss's rule of two points, which is exact for a cubic. */
static double mean_within_step(const ns_signal *s, double from, double to)
{
    const double middle = (from + to) / 2, offset = (to - from) / sqrt(12);
    return (ns_signal_at(s, middle - offset) + ns_signal_at(s, middle + offset)) / 2;
}

double ns_signal_mean(const ns_signal *s, int n)
{
    return mean_within_step(s, s->series->time[n - 1], s->series->time[n]);
}

double ns_signal_crest(const ns_signal *s, double sign, double from, double to)
{
    enum { SECTIONS = 45 }; /* they leave 1e-8 of the interval, where the height is within rounding of the crest's */
    double low = from, high = to;
    for (int i = 0; i < SECTIONS; i++) {
        const double third = (high - low) / 3;
        if (sign * ns_signal_at(s, low + third) < sign * ns_signal_at(s, high - third))
            low += third;
        else
            high -= third;
    }
    return low == from ? from : high == to ? to : (low + high) / 2;
}

double ns_signal_roughness(const ns_signal *s, int n)
{
    return fabs(ns_series_value(s->series, n, s->column) -
                interpolate(s, n - STENCIL / 2, STENCIL + 1, n, s->series->time[n]));
}

/* Of the curve from the level before `from` to the end: its least value if `sign` is -1, its greatest if it is 1. */
static double extreme_since(const ns_signal *s, double sign, double from)
{
    const double *time = s->series->time;
    int best = s->last;
    for (int n = s->last; n > s->first && time[n] >= from; n--)
        if (sign * ns_series_value(s->series, n, s->column) > sign * ns_series_value(s->series, best, s->column))
            best = n;
    return ns_signal_at(
        s, ns_signal_crest(s, sign, fmax(time[NS_MAX(best - 1, s->first)], from), time[NS_MIN(best + 1, s->last)]));
}

/* The latest time before level *n at which the curve rises through `height`, and the level before it; or -1. */
static double previous_rise(const ns_signal *s, double height, int *n)
{
    enum { BISECTIONS = 40 };
    while (--*n >= s->first)
        if (ns_series_value(s->series, *n, s->column) < height &&
            ns_series_value(s->series, *n + 1, s->column) >= height) {
            double low = s->series->time[*n], high = s->series->time[*n + 1];
            for (int i = 0; i < BISECTIONS; i++)
                *(ns_signal_at(s, (low + high) / 2) < height ? &low : &high) = (low + high) / 2;
            return low;
        }
    return -1;
}

/* Describes the last `period` of the curve, and says whether the one before is like it. */
static bool repeats(const ns_signal *s, double period, ns_cycle *cycle)
{
    enum { FEWEST_STEPS = 8 };    /* in a period; wiggles from step to step are the scheme's own */
    const double alike = 0.05;    /* the root mean square of the two periods' difference, over the amplitude */
    const double rounding = 1e-8; /* what the solvers leave of a constant */
    const double *time = s->series->time, start = time[s->last] - period;
    const int first = level_before(s, start);
    double sum = 0, squares = 0;
    for (int n = first + 1; n <= s->last; n++) {
        const double from = fmax(time[n - 1], start);
        const double change = ns_series_value(s->series, n, s->column) - ns_signal_at(s, time[n] - period);
        sum += (time[n] - from) * mean_within_step(s, from, time[n]);
        squares += (time[n] - from) * change * change;
    }
    *cycle = (ns_cycle){sum / period, (extreme_since(s, 1, start) - extreme_since(s, -1, start)) / 2, 1 / period};
    return s->last - first >= FEWEST_STEPS && cycle->amplitude > rounding * fabs(cycle->mean) &&
           sqrt(squares / period) < alike * cycle->amplitude;
}

bool ns_find_cycle(const ns_series *series, int column, ns_cycle *cycle)
{
    enum { MOST_RISES = 16 };  /* in one period */
    const double slack = 1.02; /* for a run of just two periods */
    if (series->steps < 2)
        return false;
    /* The first level may have no pressure yet. */
    const ns_signal s = {series, column, 1, series->steps};
    const double end = series->time[series->steps], late = 2 * end / 3;
    const double height = (extreme_since(&s, 1, late) + extreme_since(&s, -1, late)) / 2;
    int n = s.last;
    const double last = previous_rise(&s, height, &n);
    for (int i = 0; i < MOST_RISES; i++) {
        const double earlier = previous_rise(&s, height, &n);
        if (earlier < 0 || 2 * (last - earlier) > slack * end)
            return false;
        if (repeats(&s, last - earlier, cycle))
            return true;
    }
    return false;
}
