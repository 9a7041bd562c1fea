#include "ns/flow/thinning.h"

#include <math.h>

/* The number of steps is only a guess, so all rows are kept only if they would take at most this share of the room. */
static const double cautious_share = 0.9;

/* The steps so far tell their rate once this share of the run is done. */
static const double telling_share = 0.05;

/* More pairs than these save little work. A run has at least the second number, if there is room, so that the check of
 * stability and the report's means find states all over it. */
static const double usual_gap = 80, fewest_pairs = 36;

ns_thinning ns_thinning_start(const ns_room *room, double end_time, const ns_series *series)
{
    ns_thinning t = {.room = room, .end = end_time};
    for (int n = 0; n <= series->steps; n++) {
        t.rows += series->kept[n];
        t.last_kept = series->kept[n] ? n : t.last_kept;
    }
    return t;
}

static double steps_to_come(const ns_thinning *t, const ns_series *series)
{
    const double done = series->time[series->steps] / t->end, expected = t->room->expected_steps;
    return done < telling_share ? fmax(expected - series->steps, series->steps)
                                : fmax(expected - series->steps, (1 - done) * series->steps / done);
}

bool ns_thinning_keeps(ns_thinning *t, const ns_series *series)
{
    const ns_room *room = t->room;
    const int n = series->steps;
    const double to_come = steps_to_come(t, series);
    const double rows_left = (room->free - (n + to_come) * room->per_step) / room->per_row - t->rows;
    t->has_begun |= room->free > 0 && to_come + NS_FEWEST_ROWS > cautious_share * rows_left;
    bool keeps = !t->has_begun || series->time[n] == t->end;
    if (!keeps) {
        /* The gaps are uneven, so that no period of the flow matches them. */
        const double golden = (sqrt(5) - 1) / 2, uneven = 0.75 + fmod(t->last_kept * golden, 1) / 2;
        const double pairs_left = floor(cautious_share * rows_left / 2), shortest = 4;
        const double wanted = fmax(fmin(usual_gap, (n + to_come) / fewest_pairs), shortest);
        keeps = pairs_left > 1 && n - t->last_kept >= uneven * fmax(wanted, (n - t->last_kept + to_come) / pairs_left);
    }
    if (keeps) {
        t->rows += NS_MIN(n - t->last_kept, 2);
        t->last_kept = n;
    }
    return keeps;
}
