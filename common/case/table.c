#include "table.h"

#include <math.h>
#include <string.h>

/* An argument may pass an end by this share of the table's length, as if that end were printed with six digits. */
static const double end_rounding = 1e-6;

/* Two arguments that differ by this share of their size are the same but for a few dozen roundings. */
static const double rounding = 1e-14;

/* A last row this near to the end of the period is meant to be on it: as shares of the period, and of the last interval
 * between rows. */
static const double printed_period = 1e-4, printed_interval = 0.1;

/* A period may lack this many intervals at its end: one, with room for uneven sampling. */
static const double missing_intervals = 1.5;

enum { LEAF = 8 }; /* intervals that are quicker to scan than to halve */

/* A node of the binary tree over the rows. Block 1 has them all, and the halves of block i are 2 i and 2 i + 1. */
typedef struct ns_table_block {
    double least, most;
    double bow; /* the greatest distance of its rows from its chord */
} block;

/* A block with its first and its last row. */
typedef struct place {
    int block, first, last;
} place;

static place root(const ns_data_table *t)
{
    return (place){1, 0, t->count - 1};
}

static place half(place p, int which)
{
    const int middle = (p.first + p.last) / 2;
    return which ? (place){2 * p.block + 1, middle, p.last} : (place){2 * p.block, p.first, middle};
}

static bool is_leaf(place p)
{
    return p.last - p.first <= LEAF;
}

static double on_chord(const ns_data_table *t, int first, int last, double s)
{
    return t->y[first] + (t->y[last] - t->y[first]) * ((s - t->x[first]) / (t->x[last] - t->x[first]));
}

static void build(ns_data_table *t, place p)
{
    block b = {INFINITY, -INFINITY, 0};
    for (int i = p.first; i <= p.last; i++) {
        const double bow = fabs(t->y[i] - on_chord(t, p.first, p.last, t->x[i]));
        b = (block){NS_MIN(b.least, t->y[i]), NS_MAX(b.most, t->y[i]), NS_MAX(b.bow, bow)};
    }
    t->block[p.block] = b;
    for (int which = 0; which < 2 && !is_leaf(p); which++)
        build(t, half(p, which));
}

/* Makes the rows span exactly one period. */
static ns_status close_period(ns_data_table *t)
{
    const ns_table_rows *rows = t->source;
    const int last = t->count - 1;
    const double length = t->x[last] - t->x[0], missing = t->period - length, interval = t->x[last] - t->x[last - 1];
    if (fabs(missing) <= fmin(printed_period * t->period, printed_interval * interval)) {
        t->x[last] = t->x[0] + t->period;
        return NS_OK;
    }
    if (missing < 0)
        return ns_fail("%s:%d: the rows span %.9g, more than the period %.9g; keep the rows of one period, or correct "
                       "the period",
                       rows->file, rows->last_line, length, t->period);
    if (missing > missing_intervals * fmax(interval, length / last))
        return ns_fail("%s:%d: the rows span only %.9g of the period %.9g; add rows up to %.9g, or correct the period",
                       rows->file, rows->last_line, length, t->period, t->x[0] + t->period);
    if (t->x[0] + t->period > t->x[last]) {
        t->x[t->count] = t->x[0] + t->period;
        t->y[t->count++] = t->y[0];
    }
    return NS_OK;
}

ns_status ns_data_table_create(ns_pool *pool, const ns_table_rows *rows, double period, ns_data_table *t)
{
    *t = (ns_data_table){.source = rows, .period = period, .count = rows->count, .x = rows->argument, .y = rows->value};
    if (period > 0) {
        NS_NEW(pool, t->x, rows->count + 1);
        NS_NEW(pool, t->y, rows->count + 1);
        memcpy(t->x, rows->argument, (size_t)rows->count * sizeof *t->x);
        memcpy(t->y, rows->value, (size_t)rows->count * sizeof *t->y);
        NS_TRY(close_period(t));
    }
    NS_NEW(pool, t->block, 4 * (t->count / LEAF + 1));
    build(t, root(t));
    t->least = t->block[1].least;
    t->most = t->block[1].most;
    t->rows = (ns_marks){t->count - (period > 0), t->x};
    return NS_OK;
}

/* How many of the ascending numbers are not above s. */
static int passed(int count, const double *at, double s)
{
    int low = 0, high = count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (at[middle] <= s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The value within the rows themselves. */
static double interpolate(const ns_data_table *t, double s)
{
    const int after = passed(t->count, t->x, s);
    return !after ? t->y[0] : after == t->count ? t->y[after - 1] : on_chord(t, after - 1, after, s);
}

/* The number of the period that holds s. A period includes its end, and the first one its start too. */
static double cycle_of(const ns_data_table *t, double s)
{
    if (t->period == 0)
        return 0;
    const double slack = rounding * (fabs(s) + fabs(t->x[0]));
    return fabs(s - t->x[0]) <= slack ? 0 : ceil((s - t->x[0] - slack) / t->period) - 1;
}

double ns_table_value(const ns_data_table *t, double s)
{
    s -= cycle_of(t, s) * t->period;
    return isnan(s) ? s : interpolate(t, s);
}

bool ns_table_excludes(const ns_data_table *t, double s)
{
    const double first = t->x[0], last = t->x[t->count - 1];
    const double slack = end_rounding * (last - first) + rounding * (fabs(first) + fabs(last));
    return t->period == 0 && (s < first - slack || s > last + slack);
}

ns_status ns_table_refuse(const ns_data_table *t, double s)
{
    const bool early = s < t->x[0];
    const double end = t->x[early ? 0 : t->count - 1];
    return ns_fail("%s(%.9g) is outside the table, which %s at %.9g (%s:%d); add rows, give the table a period, or "
                   "keep its %s value with %s(%s(..., %.9g))",
                   t->source->name, s, early ? "starts" : "ends", end, t->source->file,
                   early ? t->source->first_line : t->source->last_line, early ? "first" : "last", t->source->name,
                   early ? "max" : "min", end);
}

static void include(block *sum, double least, double most)
{
    sum->least = NS_MIN(sum->least, least);
    sum->most = NS_MAX(sum->most, most);
}

static void include_rows(const ns_data_table *t, place p, double a, double b, block *sum)
{
    if (t->x[p.last] < a || t->x[p.first] > b)
        return;
    if (a <= t->x[p.first] && t->x[p.last] <= b) {
        include(sum, t->block[p.block].least, t->block[p.block].most);
    } else if (is_leaf(p)) {
        for (int i = p.first; i <= p.last; i++)
            if (a <= t->x[i] && t->x[i] <= b)
                include(sum, t->y[i], t->y[i]);
    } else {
        include_rows(t, half(p, 0), a, b, sum);
        include_rows(t, half(p, 1), a, b, sum);
    }
}

void ns_table_bounds(const ns_data_table *t, double a, double b, double *least, double *most)
{
    const double first = cycle_of(t, a), last = cycle_of(t, b);
    block sum = t->block[1];
    if (last - first <= 1) {
        const double start = ns_table_value(t, a), end = ns_table_value(t, b);
        sum = (block){NS_MIN(start, end), NS_MAX(start, end), 0};
        a -= first * t->period;
        b -= last * t->period;
        if (a != b || last > first)
            include_rows(t, root(t), a, last > first ? INFINITY : b, &sum);
        if (last > first)
            include_rows(t, root(t), -INFINITY, b, &sum);
    }
    *least = sum.least;
    *most = sum.most;
}

/* The search for the row that is furthest from a cubic, within one period. */
typedef struct comparison {
    const ns_data_table *table;
    double a, b, centre, radius;
    double coefficient[4]; /* of the powers of (s - centre) / radius */
    double curvature;      /* a bound on the second derivative by that variable */
    double ignored, found;
} comparison;

/* Blocks that cannot hold a row this many times as far as the furthest so far are skipped. */
static const double overestimate = 2;

static double distance(const comparison *c, double s, double value)
{
    const double u = (s - c->centre) / c->radius, *k = c->coefficient;
    return fabs(value - (k[0] + u * (k[1] + u * (k[2] + u * k[3]))));
}

/* How far the cubic can be from its own chord over that length. */
static double sag(const comparison *c, double length)
{
    return c->curvature * (length / c->radius) * (length / c->radius) / 8;
}

static void compare_block(comparison *c, place p)
{
    const ns_data_table *t = c->table;
    if (t->x[p.last] <= c->a || t->x[p.first] >= c->b)
        return;
    if (c->a <= t->x[p.first] && t->x[p.last] <= c->b) {
        const double ends = fmax(distance(c, t->x[p.first], t->y[p.first]), distance(c, t->x[p.last], t->y[p.last]));
        c->found = fmax(c->found, ends);
        if (ends + t->block[p.block].bow + sag(c, t->x[p.last] - t->x[p.first]) <=
            fmax(c->ignored, overestimate * c->found))
            return;
    }
    if (!is_leaf(p)) {
        compare_block(c, half(p, 0));
        compare_block(c, half(p, 1));
        return;
    }
    for (int i = p.first; i < p.last; i++) {
        const double from = fmax(t->x[i], c->a), to = fmin(t->x[i + 1], c->b);
        if (from < to)
            c->found = fmax(c->found, sag(c, to - from) + fmax(distance(c, from, on_chord(t, i, i + 1, from)),
                                                               distance(c, to, on_chord(t, i, i + 1, to))));
    }
}

/* Interpolates at the four Chebyshev points, by the parts that are even and odd about the centre. */
static void fit_cubic(comparison *c)
{
    const double node[2] = {cos(3 * M_PI / 8), cos(M_PI / 8)}, spread = node[1] * node[1] - node[0] * node[0];
    double even[2], odd[2], *k = c->coefficient;
    for (int i = 0; i < 2; i++) {
        const double right = ns_table_value(c->table, c->centre + node[i] * c->radius);
        const double left = ns_table_value(c->table, c->centre - node[i] * c->radius);
        even[i] = (right + left) / 2;
        odd[i] = (right - left) / (2 * node[i]);
    }
    k[2] = (even[1] - even[0]) / spread;
    k[3] = (odd[1] - odd[0]) / spread;
    k[0] = even[0] - k[2] * node[0] * node[0];
    k[1] = odd[0] - k[3] * node[0] * node[0];
    c->curvature = 2 * fabs(k[2]) + 6 * fabs(k[3]);
}

double ns_table_departure(const ns_data_table *t, double a, double b, double ignored)
{
    if (t->period == 0) {
        a = fmax(a, t->x[0]);
        b = fmin(b, t->x[t->count - 1]);
    }
    if (!(a < b) || ns_marks_between(t, &t->rows, a, b).count == 0)
        return 0;
    const double first = cycle_of(t, a), cycles = cycle_of(t, b) - first + 1;
    if (!(cycles <= 2))
        return t->most - t->least > ignored ? t->most - t->least : 0;
    comparison c = {.table = t, .centre = (a + b) / 2, .radius = (b - a) / 2, .ignored = ignored};
    fit_cubic(&c);
    /* Across a jump, a sliver of the neighbouring period would count in full. */
    const double sliver = t->period > 0 ? 2 * rounding * (fabs(a) + fabs(b) + fabs(t->x[0])) : 0;
    for (int i = 0; i < cycles; i++) {
        const double shift = (first + i) * t->period;
        c.a = a - shift + sliver;
        c.b = b - shift - sliver;
        c.centre = (a + b) / 2 - shift;
        compare_block(&c, root(t));
    }
    return overestimate * c.found > ignored ? overestimate * c.found : 0;
}

/* The number of the first mark after s. */
static double next_mark(const ns_data_table *t, const ns_marks *marks, double s)
{
    const double cycle = t->period > 0 ? floor((s - t->x[0]) / t->period) : 0;
    return cycle * marks->count + passed(marks->count, marks->at, s - cycle * t->period);
}

ns_mark_run ns_marks_between(const ns_data_table *t, const ns_marks *marks, double a, double b)
{
    const double countable = 1e15; /* doubles hold whole numbers exactly up to 2^53 */
    if (!marks->count || !(a < b))
        return (ns_mark_run){0, 0};
    const double first = next_mark(t, marks, a), end = next_mark(t, marks, b);
    if (!(fabs(first) + fabs(end) < countable))
        return (ns_mark_run){0, INFINITY};
    return (ns_mark_run){first, end - first - (end > first && ns_mark_at(t, marks, end - 1) >= b)};
}

double ns_mark_at(const ns_data_table *t, const ns_marks *marks, double number)
{
    const double cycle = floor(number / marks->count);
    return marks->at[(int)(number - cycle * marks->count)] + cycle * t->period;
}
