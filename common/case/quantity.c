#include "ns/case/quantity.h"

#include <math.h>

double ns_quantity_tolerance(const ns_quantity *q, double value)
{
    return ns_quantity_steers(q) ? fmax(q->tolerance, q->relative_tolerance * fabs(value)) : INFINITY;
}

static double peak_weight(const ns_peak_weights *peak, double t)
{
    int low = 0, high = peak->steps - 1;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (peak->time[middle + 1] < t)
            low = middle + 1;
        else
            high = middle;
    }
    return peak->weight[low];
}

double ns_term_weight(const ns_term *term, double t0, double t1)
{
    const double middle = (t0 + t1) / 2;
    if (term->when == NS_WHEN_FINAL || middle < term->from || middle > term->to)
        return 0;
    if (ns_term_is_extreme(term))
        return term->peak ? peak_weight(term->peak, middle) : 0;
    return term->when == NS_WHEN_MEAN ? 1 / (term->to - term->from) : 1;
}
