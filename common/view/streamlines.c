/* After Jobard and Lefer: a line starts one spacing beside an earlier one, and ends where it comes within half a
 * spacing of any. The first lines go around the centres of the vortices, so that small bubbles are not passed over.
 * All lengths are in pixels, and the velocity is bilinear between their centres. */
#include "streamlines.h"

#include <math.h>

enum {
    BIN = 2,            /* the side of the squares that remember a line */
    LINES_ACROSS = 24,  /* the picture's shorter side, as far as the next two allow */
    LEAST_SPACING = 12, /* closer lines would hide the colours */
    MOST_SPACING = 26,
    OWN_ROOM = 4,    /* a line ends this near to itself: it is closed, or spirals too tightly to be seen */
    OWN_LAG = 8,     /* steps within which its own points are just its neighbours */
    DRAWN = 3,       /* steps in one straight piece; gnuplot rounds their ends, so shorter ones look ragged */
    ARROW_GAP = 200, /* steps between arrowheads */
};

static const double step = 1.5;

/* A speed in the plane below this share of the full speed is mostly the error of a flow across the slice. */
static const double of_full_speed = 0.02;

/* A speed below this share of the greatest is the solver's noise. Corner eddies reach down to about here. */
static const double of_greatest_speed = 1e-7;

typedef struct spot {
    double x[2];
    int along; /* steps from its line's seed, negative upstream */
} spot;

typedef struct tracer {
    ns_pool *pool;
    int width, height, columns, rows; /* in pixels, and in bins */
    double spacing, slowest;
    float (*velocity)[2]; /* [pixels] NaN outside the fluid */
    int *visitor;         /* [bins] the first spot in each, from 1 */
    int count, first;     /* of all spots; and the first of the line that is being traced */
    spot *spot;
} tracer;

static void sample_velocity(const ns_canvas *c, const ns_snapshot *s, tracer *t)
{
    const ns_field *field = ns_snapshot_field(s, "velocity");
    double greatest2 = 0;
    for (int at = 0; at < c->width * c->height; at++) {
        double u[3] = {NAN, NAN, NAN};
        if (c->cell[at] >= 0)
            ns_canvas_value(c, s, field, at, u);
        const double full2 = ns_dot3(u, u), in_plane2 = u[c->axis[0]] * u[c->axis[0]] + u[c->axis[1]] * u[c->axis[1]];
        for (int k = 0; k < 2; k++)
            t->velocity[at][k] = in_plane2 < of_full_speed * of_full_speed * full2 ? NAN : (float)u[c->axis[k]];
        greatest2 = full2 > greatest2 ? full2 : greatest2;
    }
    t->slowest = of_greatest_speed * sqrt(greatest2);
}

/* The flow's unit direction at x. False where it has none. */
static bool direction(const tracer *t, const double x[2], double d[2])
{
    if (!(x[0] >= 0 && x[0] < t->width - 1 && x[1] >= 0 && x[1] < t->height - 1))
        return false;
    const int column = (int)x[0], row = (int)x[1];
    const double a = x[0] - column, b = x[1] - row;
    float(*low)[2] = t->velocity + row * t->width + column, (*high)[2] = low + t->width;
    for (int k = 0; k < 2; k++)
        d[k] = (1 - b) * ((1 - a) * low[0][k] + a * low[1][k]) + b * ((1 - a) * high[0][k] + a * high[1][k]);
    const double speed = sqrt(d[0] * d[0] + d[1] * d[1]);
    if (!(speed > t->slowest))
        return false;
    d[0] /= speed;
    d[1] /= speed;
    return true;
}

/* One step of length |h| by the classical Runge-Kutta method. False at the fluid's edge or a stagnation point. */
static bool advance(const tracer *t, double h, double x[2])
{
    static const double ahead[] = {0, 0.5, 0.5, 1}, weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    const double agreeing = 0.5; /* a shorter mean of the four directions shows that the flow has turned back */
    double d[2] = {0}, mean[2] = {0};
    for (int stage = 0; stage < NS_COUNT(ahead); stage++) {
        if (!direction(t, (const double[]){x[0] + ahead[stage] * h * d[0], x[1] + ahead[stage] * h * d[1]}, d))
            return false;
        for (int k = 0; k < 2; k++)
            mean[k] += weight[stage] * d[k];
    }
    for (int k = 0; k < 2; k++)
        x[k] += h * mean[k];
    return hypot(mean[0], mean[1]) > agreeing && direction(t, x, d);
}

/* Whether p is within `room` of another line, or has come back to its own. */
static bool is_crowded(const tracer *t, const spot *p, double room)
{
    const int reach = (int)ceil(fmax(room, OWN_ROOM) / BIN), column = (int)p->x[0] / BIN, row = (int)p->x[1] / BIN;
    for (int j = NS_MAX(row - reach, 0); j <= NS_MIN(row + reach, t->rows - 1); j++)
        for (int i = NS_MAX(column - reach, 0); i <= NS_MIN(column + reach, t->columns - 1); i++) {
            const int other = t->visitor[j * t->columns + i] - 1;
            if (other < 0)
                continue;
            const spot *q = &t->spot[other];
            const int lag = NS_MAX(p->along - q->along, q->along - p->along);
            const double least = other < t->first ? room : lag > OWN_LAG ? OWN_ROOM : 0;
            const double dx = p->x[0] - q->x[0], dy = p->x[1] - q->x[1];
            if (dx * dx + dy * dy < least * least)
                return true;
        }
    return false;
}

static int *visitor_at(const tracer *t, const spot *p)
{
    return &t->visitor[(int)p->x[1] / BIN * t->columns + (int)p->x[0] / BIN];
}

static ns_status add_spot(tracer *t, spot p)
{
    NS_GROW(t->pool, t->spot, t->count + 1);
    t->spot[t->count++] = p;
    if (!*visitor_at(t, &p))
        *visitor_at(t, &p) = t->count;
    return NS_OK;
}

/* Follows the flow from the seed, downstream if `sense` is 1 and upstream if it is -1. */
static ns_status follow(tracer *t, const spot *seed, int sense)
{
    spot p = *seed;
    for (p.along = sense; advance(t, sense * step, p.x); p.along += sense) {
        if (is_crowded(t, &p, t->spacing / 2)) {
            const bool closed = p.along > OWN_LAG && hypot(p.x[0] - seed->x[0], p.x[1] - seed->x[1]) < OWN_ROOM;
            return closed ? add_spot(t, (spot){{seed->x[0], seed->x[1]}, p.along}) : NS_OK;
        }
        NS_TRY(add_spot(t, p));
    }
    return NS_OK;
}

/* A line that starts at a wall runs along it, and only frays the picture's edge. */
static bool is_clear_of_walls(const tracer *t, double x, double y)
{
    double d[2];
    for (int side = -OWN_ROOM; side <= OWN_ROOM; side += OWN_ROOM)
        if (!direction(t, (const double[]){x + side, y}, d) || !direction(t, (const double[]){x, y + side}, d))
            return false;
    return true;
}

/* Adds the line through (x, y) if no other is within `room` of there. A stub is taken back. */
static ns_status try_seed(tracer *t, double x, double y, double room)
{
    const spot seed = {{x, y}, 0};
    t->first = t->count;
    if (!is_clear_of_walls(t, x, y) || is_crowded(t, &seed, room))
        return NS_OK;
    NS_TRY(add_spot(t, seed));
    NS_TRY(follow(t, &seed, 1));
    NS_TRY(follow(t, &seed, -1));
    const bool stub = (t->count - t->first) * step < 2 * t->spacing;
    for (; stub && t->count > t->first; t->count--)
        if (*visitor_at(t, &t->spot[t->count - 1]) == t->count)
            *visitor_at(t, &t->spot[t->count - 1]) = 0;
    return NS_OK;
}

/* Whether the velocity turns once, and forwards, on the way around the square of four pixels from `at`. */
static bool holds_vortex(const tracer *t, int at)
{
    const int around[] = {at, at + 1, at + 1 + t->width, at + t->width};
    int turns = 0; /* signed crossings of the positive first axis */
    for (int i = 0; i < NS_COUNT(around); i++) {
        const float *a = t->velocity[around[i]], *b = t->velocity[around[(i + 1) % NS_COUNT(around)]];
        if (isnan(a[0]))
            return false;
        const double cross = (double)a[0] * b[1] - (double)a[1] * b[0];
        turns += (a[1] <= 0 && b[1] > 0 && cross > 0) - (a[1] > 0 && b[1] <= 0 && cross < 0);
    }
    return turns == 1;
}

/* A flat bubble has room for a line only near its centre, so each seed is tried nearer if it fails. */
static ns_status seed_vortices(tracer *t)
{
    for (int row = 0; row + 1 < t->height; row++)
        for (int column = 0; column + 1 < t->width; column++) {
            const int before = t->count;
            if (!holds_vortex(t, row * t->width + column))
                continue;
            for (int radius = (int)t->spacing / 2; radius > 2 && t->count == before; radius /= 2)
                NS_TRY(try_seed(t, column + 0.5, row + 0.5 + radius, t->spacing / 2));
        }
    return NS_OK;
}

/* Seeds beside every spot from *done on, and so also beside those of the new lines. */
static ns_status seed_beside(tracer *t, int *done)
{
    const double room = t->spacing - step; /* a seed must not be crowded by the line that it comes from */
    for (; *done < t->count; *done += OWN_LAG / 2) {
        const spot p = t->spot[*done];
        double d[2];
        for (int side = -1; side <= 1 && direction(t, p.x, d); side += 2)
            NS_TRY(try_seed(t, p.x[0] - side * t->spacing * d[1], p.x[1] + side * t->spacing * d[0], room));
    }
    return NS_OK;
}

/* The lattice of seeds reaches the parts of the fluid that no line borders on. It starts in the middle row. */
static ns_status fill(tracer *t)
{
    const int gap = (int)t->spacing / 2;
    int done = 0;
    NS_TRY(seed_vortices(t));
    NS_TRY(seed_beside(t, &done));
    for (int row = 0; row < t->height; row += gap)
        for (int column = gap; column < t->width; column += gap) {
            NS_TRY(try_seed(t, column, (row + t->height / 2) % t->height, t->spacing));
            NS_TRY(seed_beside(t, &done));
        }
    return NS_OK;
}

static ns_status add_point(ns_pool *pool, ns_strokes *s, double x, double y)
{
    NS_GROW(pool, s->x, s->count + 1);
    s->x[s->count][0] = (float)x;
    s->x[s->count++][1] = (float)y;
    return NS_OK;
}

static ns_status add_arrowhead(ns_pool *pool, const tracer *t, const double x[2], ns_strokes *s)
{
    const double length = 0.4 * t->spacing, half_width = 0.2 * t->spacing; /* so that it touches no other line */
    double d[2];
    if (!direction(t, x, d))
        return NS_OK;
    for (int side = -1; side <= 1; side++)
        NS_TRY(add_point(pool, s, x[0] - side * (side * length * d[0] + half_width * d[1]),
                         x[1] - side * (side * length * d[1] - half_width * d[0])));
    return add_point(pool, s, NAN, NAN);
}

/* The spots from `first` to `end` are one line: its seed, those downstream, and then those upstream. This is
 * the i-th in the flow's order. */
static const spot *spot_of_line(const tracer *t, int first, int end, int upstream, int i)
{
    return &t->spot[i < upstream ? end - 1 - i : first + i - upstream];
}

static ns_status add_stroke(ns_pool *pool, const tracer *t, int first, int end, ns_strokes *s)
{
    int upstream = 0;
    while (t->spot[end - 1 - upstream].along < 0)
        upstream++;
    const int count = end - first, gap = count / (1 + count / ARROW_GAP);
    for (int i = 0; i < count; i++) {
        const spot *p = spot_of_line(t, first, end, upstream, i);
        if (i % DRAWN == 0 || i + 1 == count)
            NS_TRY(add_point(pool, s, p->x[0], p->x[1]));
    }
    NS_TRY(add_point(pool, s, NAN, NAN));
    for (int i = gap / 2; i < count; i += gap)
        NS_TRY(add_arrowhead(pool, t, spot_of_line(t, first, end, upstream, i)->x, s));
    return NS_OK;
}

ns_status ns_trace_streamlines(ns_pool *pool, const ns_canvas *c, const ns_snapshot *snapshot, ns_strokes *strokes)
{
    NS_SCOPED ns_pool scratch = {0};
    const int spacing = NS_MIN(c->width, c->height) / LINES_ACROSS;
    tracer t = {&scratch,
                c->width,
                c->height,
                c->width / BIN + 1,
                c->height / BIN + 1,
                .spacing = NS_MIN(NS_MAX(spacing, LEAST_SPACING), MOST_SPACING)};
    NS_NEW(&scratch, t.velocity, c->width * c->height);
    NS_NEW(&scratch, t.visitor, t.columns * t.rows);
    NS_GROW(&scratch, t.spot, 1);
    sample_velocity(c, snapshot, &t);
    NS_TRY(fill(&t));
    *strokes = (ns_strokes){0};
    for (int first = 0, end = 1; end <= t.count; end++)
        if (end == t.count || t.spot[end].along == 0) {
            NS_TRY(add_stroke(pool, &t, first, end, strokes));
            first = end;
        }
    return NS_OK;
}
