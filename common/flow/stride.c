#include "stride.h"

#include "ns/linalg/vector.h"

#include <math.h>

/* After a change of its goal, a dual takes this many single steps. The first holds the impulse of the change, and the
 * rest show how smooth it is. */
enum { SETTLING = 5 };

/* Variable-step BDF2 is stable up to 1 + sqrt(2). */
static const double most_growth = 2.1;

/* A stride may be this much longer than wanted, since it is made of whole steps. */
static const double rounding_up = 1.2;

/* Within a stride the flow stays this near a straight line in time, as a share of its largest speed. */
static const double most_bend = 0.01;

/* What the surprises of all the strides may sum to, by the scheme's order, and the most that one may have. A scheme's
 * error is a part of its surprise, and most of that decays. */
static const double all_surprises[] = {[1] = 0.1, [2] = 1}, most_surprise = 3e-3;

static bool is_straight(const ns_stride_limits *l, int first, int last)
{
    const double *time = l->series->time, *u0 = ns_recent_row(l->flow, first), *u1 = ns_recent_row(l->flow, last);
    const double speed = last - first > 1 ? ns_spread_max(&l->velocities, u0) : 0;
    for (int n = first + 1; n < last; n++) {
        const double share = (time[n] - time[first]) / (time[last] - time[first]);
        ns_vector_combine(l->velocities.size, 1 - share, u0, share, u1, l->work);
        ns_vector_add(l->velocities.size, -1, ns_recent_row(l->flow, n), l->work);
        if (ns_spread_max(&l->velocities, l->work) > most_bend * speed)
            return false;
    }
    return true;
}

void ns_stride_back(const ns_stride_limits *l, ns_stride *s)
{
    const double *time = l->series->time, longest = fmin(rounding_up * s->wanted, most_growth * s->length);
    const int last = s->first;
    bool has_settled = true;
    for (int n = last; n < last + SETTLING && n <= l->series->steps; n++)
        has_settled &= !l->goal_changes[n];
    int first = last - 1;
    while (has_settled && first > 0 && last - first < l->most && !l->goal_changes[first] &&
           time[last] - time[first - 1] <= longest)
        first--;
    while (!is_straight(l, first, last))
        first += (last - first) / 2;
    *s = (ns_stride){first, last, time[last] - time[first], s->length, s->wanted};
}

void ns_stride_wind(const ns_stride_limits *l, const ns_stride *s, double *wind)
{
    const double *time = l->series->time;
    for (int n = s->first; n <= s->last; n++) { /* by the trapezoidal rule */
        const double *u = ns_recent_row(l->flow, n);
        const double weight = (time[NS_MIN(n + 1, s->last)] - time[NS_MAX(n - 1, s->first)]) / s->length / 2;
        ns_vector_combine(l->velocities.size, weight, u, n > s->first, n > s->first ? wind : u, wind);
    }
}

double ns_stride_calm(const ns_stride_limits *l, const ns_stride *s)
{
    const double least = 1e-2; /* which gives the tolerance of the flow's own solves */
    double largest = 0;
    for (int n = NS_MAX(s->first + 1 - SETTLING, 1); n <= s->last; n++)
        largest = fmax(largest, l->series->residual[n]);
    return largest > l->mean_residual ? fmax(l->mean_residual / largest, least) : 1;
}

/* Each new length may cost a factorisation, so it changes only by factors of two. */
double ns_stride_allowed(const ns_stride_limits *l, const ns_stride *s, int order, double surprise)
{
    const double share = s->length / l->series->time[l->series->steps];
    const double doubled = surprise * exp2(order + 1);
    if (!(surprise <= fmin(all_surprises[order] * share, most_surprise)))
        return s->length / 2;
    if (doubled < fmin(all_surprises[order] * 2 * share, most_surprise) / 2)
        return 2 * s->length;
    return fmin(fmax(s->wanted, s->length / rounding_up), 2 * s->length / rounding_up);
}
