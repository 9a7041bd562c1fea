/* Finds the peaks on the curve through the time levels. Where the data jump or bend, the curve is in pieces. */
#include "ns/adapt/peaks.h"

#include "ns/case/timeline.h"
#include "ns/flow/signal.h"

#include <math.h>
#include <stdlib.h>

enum {
    SETTLING = 2, /* steps after a jump of the data, on which the schemes' pressure is wrong however short they are */
    FEWEST_LEVELS = 5, /* in a piece: those of a cubic, and one to test it */
    LEAST_REACH = 4,   /* steps to either side of a peak, over which a dual can follow its weight */
};

/* A peak's error is measured while the curve is within this share of its range from the peak, and for at most this
 * share of the run to either side. A longer mean would miss fast errors, and a shorter one needs shorter steps. */
static const double crest_share = 0.01, longest_reach = 0.04;

/* On the curve's roughness, of which a sudden change of the error shows half. */
static const double doubt_margin = 2;

/* A peak is a rival if it is within this many times the largest error bar that a peak had on the level before. */
static const double rival_margin = 3;

/* If the curve stays near its extreme for this share of the window, it may overshoot where it arrives. Without an
 * earlier level, near is the second share of its range. */
static const double plateau_share = 0.25, first_nearness = 0.03;

typedef struct piece {
    ns_signal signal;
    double from, to; /* the part of the window that it covers, which may be empty */
    int unsettled;   /* the first level from its start on, before signal.first */
} piece;

typedef struct search {
    ns_pool *pool;
    const ns_series *series;
    const ns_term *term;
    double sign, range;
    int column, piece_count;
    piece *piece;
    ns_peaks found; /* with values times the sign */
} search;

static int first_level_from(const ns_series *s, int n, double t)
{
    while (n < s->steps && s->time[n] < t - ns_same_time * s->time[s->steps])
        n++;
    return n;
}

static ns_status add_piece(search *s, double start, double end, int unsettled, int first, int last)
{
    NS_GROW(s->pool, s->piece, s->piece_count + 1);
    s->piece[s->piece_count++] =
        (piece){{s->series, s->column, first, last}, fmax(start, s->term->from), fmin(end, s->term->to), unsettled};
    return NS_OK;
}

/* An event ends a piece only if there are steps enough on both sides. Otherwise it shows as roughness, until shorter
 * steps resolve it. */
static ns_status cut_into_pieces(search *s, const ns_times *events)
{
    const ns_series *series = s->series;
    const double end = series->time[series->steps], margin = ns_same_time * end;
    double start = 0;
    const int free_steps = first_level_from(series, 0, events->count ? events->time[0] : end);
    int unsettled = 0, first = NS_MAX(NS_MIN(1 + SETTLING, free_steps - FEWEST_LEVELS + 1), 1);
    for (int i = 0, n = 0; i < events->count; i++) {
        const double t = events->time[i];
        n = first_level_from(series, n, t);
        const int last = series->time[n] > t + margin ? n - 1 : n;
        const int next = first_level_from(series, n, i + 1 < events->count ? events->time[i + 1] : end);
        if (last - first + 1 < FEWEST_LEVELS || next - (n + 1 + SETTLING) < FEWEST_LEVELS)
            continue;
        /* A level on the event itself may have the data of either side. */
        NS_TRY(add_piece(s, start, t, unsettled, first, n - 1));
        start = t;
        unsettled = n;
        first = n + 1 + SETTLING;
    }
    return add_piece(s, start, end, unsettled, first, series->steps);
}

static double height_of_level(const search *s, int n)
{
    return s->sign * ns_series_value(s->series, n, s->column);
}

/* The levels around time t, over which the error is measured. */
static void find_crest(const search *s, const piece *p, double t, double height, int *first, int *last)
{
    const double *time = s->series->time, end = time[s->series->steps];
    const int near = NS_MIN(first_level_from(s->series, p->signal.first, t), p->signal.last);
    double reach = longest_reach * end;
    for (int way = -1; way <= 1; way += 2)
        for (int n = near; n >= p->signal.first && n <= p->signal.last && fabs(time[n] - t) < reach; n += way)
            if (fabs(height_of_level(s, n) - height) > crest_share * s->range)
                reach = fabs(time[n] - t);
    *first = NS_MAX(near - LEAST_REACH, p->signal.first);
    *last = NS_MIN(near + LEAST_REACH - (time[near] > t), p->signal.last);
    while (*first > p->signal.first && time[*first - 1] >= t - reach)
        --*first;
    while (*last < p->signal.last && time[*last + 1] <= t + reach)
        ++*last;
}

/* Before its first level, a piece is extrapolated. That is sound if the unsettled levels lie on it. Otherwise the flow
 * may start like a root of the time, and be as far again from the extrapolation as that is from the first level.
 *
 * The scheme's error may also die away smoothly, which bends the curve. So the bend is in doubt too, and so is a jump
 * from the piece before that is small enough to be an error at a mere kink. */
static double doubt_of_extrapolation(const search *s, const piece *p, double t, double height)
{
    const double change = fabs(height - height_of_level(s, p->signal.first));
    double misfit = 0;
    for (int n = p->unsettled; n < p->signal.first; n++)
        misfit = fmax(misfit, fabs(height_of_level(s, n) - s->sign * ns_signal_at(&p->signal, s->series->time[n])));
    ns_signal line = p->signal;
    line.last = NS_MIN(line.first + 1, line.last);
    const double bend = fabs(height - s->sign * ns_signal_at(&line, t));
    const double jump =
        p > s->piece && t <= p[-1].to ? fabs(height - s->sign * ns_signal_at(&p[-1].signal, t)) : INFINITY;
    return fmax(fmin(fmax(misfit, bend), change), jump < change ? jump : 0);
}

static ns_status add_peak(search *s, const piece *p, double t)
{
    const double *time = s->series->time, height = s->sign * ns_signal_at(&p->signal, t);
    int first = 0, last = 0;
    find_crest(s, p, t, height, &first, &last);
    double doubt = t < time[p->signal.first] ? doubt_of_extrapolation(s, p, t, height) : 0;
    for (int n = first; n <= last; n++)
        doubt = fmax(doubt, ns_signal_roughness(&p->signal, n));
    first -= first == last; /* in a run of one step */
    const double nudge = 1e-3 * (time[last] - time[first]);
    const double slope = (ns_signal_at(&p->signal, t + nudge) - ns_signal_at(&p->signal, t - nudge)) / (2 * nudge);
    NS_GROW(s->pool, s->found.peak, s->found.count + 1);
    s->found.peak[s->found.count++] = (ns_peak){t, height, slope, doubt_margin * doubt, time[first], time[last]};
    return NS_OK;
}

/* The times of a piece at which its curve is looked at: its ends, and the levels between. Returns how many there are.
 */
static int list_times(const search *s, const piece *p, double *times)
{
    int count = 0;
    if (p->from >= p->to)
        return 0;
    times[count++] = p->from;
    for (int n = p->signal.first; n <= p->signal.last; n++)
        if (s->series->time[n] > p->from && s->series->time[n] < p->to)
            times[count++] = s->series->time[n];
    times[count++] = p->to;
    return count;
}

static double height_at(const search *s, const piece *p, double t)
{
    return s->sign * ns_signal_at(&p->signal, t);
}

static void find_range(search *s, double *times)
{
    double low = INFINITY, high = -INFINITY;
    for (const piece *p = s->piece; p < s->piece + s->piece_count; p++)
        for (int i = list_times(s, p, times); i-- > 0;) {
            low = fmin(low, height_at(s, p, times[i]));
            high = fmax(high, height_at(s, p, times[i]));
        }
    s->range = high - low;
}

static ns_status add_crests(search *s, const piece *p, double *times)
{
    const int count = list_times(s, p, times);
    /* The scheme's error is largest after an event, and may have made a fall from there into a rise. */
    if (count && p > s->piece && times[0] < s->series->time[p->signal.first] &&
        height_at(s, p, times[0]) <= height_at(s, p, times[1]))
        NS_TRY(add_peak(s, p, times[0]));
    for (int i = 0; i < count; i++) {
        const double before = times[NS_MAX(i - 1, 0)], after = times[NS_MIN(i + 1, count - 1)];
        const double height = height_at(s, p, times[i]);
        if (height < height_at(s, p, before) || (i + 1 < count && height <= height_at(s, p, after)))
            continue;
        const double early = ns_signal_crest(&p->signal, s->sign, before, times[i]),
                     late = ns_signal_crest(&p->signal, s->sign, times[i], after);
        NS_TRY(add_peak(s, p, height_at(s, p, early) > height_at(s, p, late) ? early : late));
    }
    return NS_OK;
}

/* Adds the time at which the curve first comes within `nearness` of the height `top`, if it is that near for long. */
static ns_status add_shoulder(search *s, double top, double nearness, double *times)
{
    const piece *first = NULL;
    double arrival = 0, duration = 0;
    for (const piece *p = s->piece; p < s->piece + s->piece_count; p++)
        for (int i = 1, count = list_times(s, p, times); i < count; i++)
            if (fmin(height_at(s, p, times[i - 1]), height_at(s, p, times[i])) >= top - nearness) {
                duration += times[i] - times[i - 1];
                arrival = first ? arrival : times[i - 1];
                first = first ? first : p;
            }
    return first && duration > plateau_share * (s->term->to - s->term->from) ? add_peak(s, first, arrival) : NS_OK;
}

static int highest_first(const void *left, const void *right)
{
    const ns_peak *a = left, *b = right;
    return a->value != b->value ? (a->value < b->value) - (a->value > b->value)
                                : (a->time < b->time) - (a->time > b->time);
}

/* How far below the extreme a peak can still be the true one. */
static double rival_depth(const ns_loop *loop)
{
    const double *before = loop && loop->level ? ns_loop_evidence(loop, loop->level - 1) : NULL;
    if (!before || before[NS_EVIDENCE_peak_error] == 0)
        return INFINITY;
    return rival_margin *
           fmax(before[NS_EVIDENCE_peak_error], loop->past[(loop->level - 1) * NS_PAST_COLUMNS + NS_PAST_E]);
}

/* Of the sorted peaks, keeps the rivals. One that lies on the crest of a higher one is part of that. */
static ns_status keep_rivals(ns_pool *pool, const search *s, double depth, ns_peaks *peaks)
{
    const ns_peak *found = s->found.peak;
    *peaks = (ns_peaks){0};
    NS_NEW(pool, peaks->peak, s->found.count);
    for (const ns_peak *p = found; p < found + s->found.count; p++) {
        bool own = p->value + p->doubt >= found->value - depth;
        for (ns_peak *higher = peaks->peak; own && higher < peaks->peak + peaks->count; higher++)
            if (p->time >= higher->from && p->time <= higher->to) {
                higher->doubt = fmax(higher->doubt, p->doubt - (higher->value - p->value));
                own = false;
            }
        if (own)
            peaks->peak[peaks->count++] = *p;
    }
    for (int i = 0; i < peaks->count; i++)
        peaks->peak[i].value *= s->sign;
    return NS_OK;
}

ns_status ns_find_peaks(ns_pool *pool, const ns_boundary *boundary, int quantity, const ns_loop *loop,
                        ns_series *series, ns_peaks *peaks)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_term *term = boundary->c->quantity[quantity].term;
    search s = {&scratch, series, term, term->when == NS_WHEN_MAX ? 1 : -1, .column = quantity};
    ns_timeline timeline;
    double *times;
    NS_NEW(&scratch, times, series->steps + 3);
    NS_TRY(ns_timeline_create(&scratch, boundary, 1, &timeline));
    NS_TRY(cut_into_pieces(&s, &timeline.events));
    find_range(&s, times);
    for (const piece *p = s.piece; p < s.piece + s.piece_count; p++)
        NS_TRY(add_crests(&s, p, times));
    if (!s.found.count)
        return ns_fail("%s: this quantity has no finite extreme; check its scale and its weights",
                       term->section->place);
    qsort(s.found.peak, (size_t)s.found.count, sizeof *s.found.peak, highest_first);
    const double depth = rival_depth(loop);
    NS_TRY(add_shoulder(&s, s.found.peak->value, fmin(depth, first_nearness * s.range), times));
    qsort(s.found.peak, (size_t)s.found.count, sizeof *s.found.peak, highest_first);
    NS_TRY(keep_rivals(pool, &s, depth, peaks));
    series->result[quantity] = peaks->peak->value;
    return NS_OK;
}
