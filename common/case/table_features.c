#include "table_features.h"

#include <math.h>
#include <stdlib.h>

/* The least grain, as a share of the range of the values. That range is at most twice their size, so steps still follow
 * what they follow in a formula: 1% of its size. */
static const double least_grain = 5e-3;

/* Noise is measured in stretches of this many rows, so that a quiet part does not hide a noisy one. A shorter table is
 * taken to mean each of its rows. */
enum { STRETCH = 128 };

/* For white noise of deviation sigma, the median change of the offset from row to row is 1.5 sigma. Hardly one offset
 * in 10^9 is this many times as large. */
static const double noise_per_median = 5;

/* Wiggles above this share of the size of the values are the signal itself, as in a zigzag. */
static const double loudest_noise = 0.25;

/* A kink stands alone if it bends this many times as much as any of the next few rows on either side. The very next
 * does not count, since a corner that falls between two rows bends both. */
static const double prominence = 10;
enum { NEIGHBOURS = 4 };

/* Intervals are numbered by the row at their start, and wrap around the ends. */
static int wrapped(const ns_data_table *t, int interval)
{
    const int intervals = t->count - 1;
    return interval >= 0 && interval < intervals ? interval : (interval % intervals + intervals) % intervals;
}

static double length_of(const ns_data_table *t, int interval)
{
    const int i = wrapped(t, interval);
    return t->x[i + 1] - t->x[i];
}

static double slope_of(const ns_data_table *t, int interval)
{
    const int i = wrapped(t, interval);
    return (t->y[i + 1] - t->y[i]) / (t->x[i + 1] - t->x[i]);
}

/* The change of slope at a row. */
static double bend_at(const ns_data_table *t, int row)
{
    return t->period > 0 || (row > 0 && row < t->count - 1) ? slope_of(t, row) - slope_of(t, row - 1) : 0;
}

/* How far a row lies below the chord between its neighbours. */
static double offset_at(const ns_data_table *t, int row)
{
    const double before = length_of(t, row - 1), after = length_of(t, row);
    return bend_at(t, row) * before * (after / (before + after));
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The offsets of a smooth signal change little from row to row, and those of noise by more than their own size. */
static double find_noise(const ns_data_table *t)
{
    enum { MOST_STRETCHES = 128 }; /* spread evenly over a longer table, since sorting is slow */
    const double loudest = loudest_noise * fmax(t->most - t->least, fmax(fabs(t->least), fabs(t->most)));
    double noise = 0;
    for (int first = 0; first + STRETCH < t->count; first += NS_MAX(STRETCH, t->count / MOST_STRETCHES)) {
        double change[STRETCH];
        for (int i = 0; i < STRETCH; i++)
            change[i] = fmin(fabs(offset_at(t, first + i + 1) - offset_at(t, first + i)), INFINITY);
        qsort(change, STRETCH, sizeof *change, ascending);
        const double own = noise_per_median * change[STRETCH / 2];
        noise = own <= loudest ? fmax(noise, own) : noise;
    }
    return noise;
}

/* A corner of a finely sampled signal has a small offset. But it stands alone, and the slopes on either side last until
 * they have made up a grain, which those of a step in the last printed digit do not. */
static bool is_lasting_kink(const ns_data_table *t, int row)
{
    const double bend = bend_at(t, row), agreement = 3;    /* a corner between two rows gives each a part of its bend */
    static const double shares[] = {1, 1.0 / 8, 1.0 / 64}; /* of the reach: a curve may agree at one by chance */
    if (bend == 0)
        return false;
    for (int away = 2; away <= NEIGHBOURS; away++)
        if (prominence * fmax(fabs(bend_at(t, row - away)), fabs(bend_at(t, row + away))) > fabs(bend))
            return false;
    const double s = t->x[row], reach = 2 * t->grain / fabs(bend);
    if (reach > t->x[t->count - 1] - t->x[0])
        return false;
    for (int i = 0; i < NS_COUNT(shares); i++) {
        const double away = shares[i] * reach;
        const double offset = (ns_table_value(t, s - away) + ns_table_value(t, s + away)) / 2 - t->y[row];
        const double ratio = offset / (bend * away / 2);
        if (!(ratio > 1 / agreement && ratio < agreement))
            return false;
    }
    return true;
}

static bool is_corner(const ns_data_table *t, int row)
{
    if (row == 0 && t->period > 0 && fabs(t->y[t->count - 1] - t->y[0]) > t->grain)
        return true;
    return fabs(offset_at(t, row)) > t->grain || is_lasting_kink(t, row);
}

ns_status ns_table_find_features(ns_pool *pool, ns_data_table *t)
{
    t->noise = find_noise(t);
    t->grain = fmax(t->noise, least_grain * (t->most - t->least));
    t->corners = (ns_marks){0};
    for (int row = 0; row < t->rows.count; row++)
        if (is_corner(t, row)) {
            NS_GROW(pool, t->corners.at, t->corners.count + 1);
            t->corners.at[t->corners.count++] = t->x[row];
        }
    return NS_OK;
}
