/* The extreme of a quantity in time, and the rival peaks that might be the true one. docs/quantities.md, "How a peak
 * gets its bar", gives the method. */
#ifndef NS_PEAKS_H
#define NS_PEAKS_H

#include "ns/adapt/loop.h"

/* Files store these as rows of numbers. */
typedef struct ns_peak {
    double time, value;
    double slope;    /* of the curve; not zero at an end of the window */
    double doubt;    /* how far the curve between the time levels may be off there */
    double from, to; /* the time levels between which its error is measured */
} ns_peak;

enum { NS_PEAK_COLUMNS = sizeof(ns_peak) / sizeof(double) };

typedef struct ns_peaks {
    int count;
    ns_peak *peak; /* [count] the extreme first, then its rivals from the nearest to the furthest */
} ns_peaks;

/* The extreme and its nearest rival have a dual each, and all the others share one. */
enum { NS_MOST_PEAK_DUALS = 3 };

/* The duals of a quantity with these peaks, of which there are none unless it is an extreme. */
static inline int ns_peak_duals(const ns_peaks *peaks)
{
    return NS_MAX(NS_MIN(peaks->count, NS_MOST_PEAK_DUALS), 1);
}

/* The peaks of that dual end before this one. */
static inline int ns_peaks_end(const ns_peaks *peaks, int dual)
{
    return dual + 1 < NS_MOST_PEAK_DUALS ? dual + 1 : peaks->count;
}

/* Sets the quantity's result in the series. `loop` has its earlier levels, whose errors say which peaks are rivals; or
 * it is NULL. */
ns_status ns_find_peaks(ns_pool *pool, const ns_boundary *boundary, int quantity, const ns_loop *loop,
                        ns_series *series, ns_peaks *peaks);

/* The case whose goal is that of one of a quantity's duals. For any but an extreme, that is the quantity itself. */
ns_status ns_case_of_dual(ns_pool *pool, const ns_case *c, const ns_series *series, int quantity, const ns_peaks *peaks,
                          int dual, ns_case *view);

/* Makes the first of estimate[duals] that of the extreme. It overwrites the others. */
void ns_combine_peak_estimates(const ns_quantity *quantity, const ns_series *series, const ns_mesh *mesh,
                               const ns_peaks *peaks, ns_estimate *estimate);

#endif
