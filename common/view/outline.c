#include "outline.h"

#include "grid.h"
#include "ns/view/walls.h"

#include <math.h>
#include <string.h>

enum { START, END, MIDDLE }; /* a facet's nodes */

typedef struct chain {
    const ns_snapshot *s;
    int (*nodes)[6];   /* [facets] */
    const char **name; /* [facets] */
    int *next;         /* [facets] the one that continues it, or -1 */
    bool *follows;     /* [facets] it continues another */
    bool *left;        /* [facets] chosen, and not yet in a curve */
} chain;

static ns_status link_facets(ns_pool *pool, const bool *facets, chain *c)
{
    const int count = c->s->mesh->facet_count;
    int *leaving; /* [nodes] the facet that starts there, from 1 */
    NS_NEW(pool, leaving, c->s->pair.velocity.count);
    NS_NEW(pool, c->nodes, count);
    NS_NEW(pool, c->next, count);
    NS_NEW(pool, c->follows, count);
    NS_NEW(pool, c->left, count);
    NS_TRY(ns_name_facets(pool, c->s->record, &c->name));
    for (int f = 0; f < count; f++) {
        ns_oriented_facet(&c->s->pair.velocity, f, c->nodes[f]);
        c->left[f] = facets[f];
        if (facets[f])
            leaving[c->nodes[f][START]] = f + 1;
    }
    for (int f = 0; f < count; f++) {
        const int next = facets[f] ? leaving[c->nodes[f][END]] - 1 : -1;
        /* Where the boundary touches itself, two facets lead to the same one, and only the first goes on. */
        c->next[f] = next >= 0 && !c->follows[next] && !strcmp(c->name[next], c->name[f]) ? next : -1;
        if (c->next[f] >= 0)
            c->follows[next] = true;
    }
    return NS_OK;
}

static bool comes_first(const double a[3], const double b[3])
{
    const double rounding = 1e-9; /* so that an upright wall always runs upwards */
    return fabs(a[0] - b[0]) > rounding * fabs(a[1] - b[1]) ? a[0] < b[0] : a[1] < b[1];
}

static int start_of_loop(const chain *c, int any)
{
    int best = any;
    for (int f = c->next[any]; f != any; f = c->next[f])
        best = comes_first(c->s->x[c->nodes[f][START]], c->s->x[c->nodes[best][START]]) ? f : best;
    return best;
}

/* dx/ds on the parabola through three stations, which are at s = 0, 1/2 and 1. Returns its length. */
static double slope_at(const ns_snapshot *s, const ns_station *three, double at, double slope[3])
{
    for (int k = 0; k < 3; k++)
        slope[k] = (4 * at - 3) * s->x[three[0].node][k] + (4 - 8 * at) * s->x[three[1].node][k] +
                   (4 * at - 1) * s->x[three[2].node][k];
    return sqrt(ns_dot3(slope, slope));
}

/* Lengths are by Simpson's rule on each half of a facet. A vertex has the mean direction of its two facets. */
static void measure(const ns_snapshot *s, ns_outline *o)
{
    ns_station *first = o->station, *last = first + o->count - 1;
    for (ns_station *three = first; three < last; three += 2)
        for (int i = 0; i < 3; i++) {
            double slope[3], unused[3];
            const double at = i / 2.0, speed = slope_at(s, three, at, slope);
            for (int k = 0; k < 3; k++)
                three[i].tangent[k] += slope[k] / speed;
            if (i)
                three[i].distance =
                    three[i - 1].distance +
                    (slope_at(s, three, at - 0.5, unused) + 4 * slope_at(s, three, at - 0.25, unused) + speed) / 12;
        }
    for (int k = 0; first->node == last->node && k < 3; k++)
        first->tangent[k] = last->tangent[k] = first->tangent[k] + last->tangent[k];
    for (ns_station *p = first; p <= last; p++) {
        const double length = sqrt(ns_dot3(p->tangent, p->tangent)); /* 0 at the tip of a plate */
        for (int k = 0; length > 0 && k < 3; k++)
            p->tangent[k] /= length;
    }
}

static ns_status trace(ns_pool *pool, const chain *c, int first, ns_outline *o)
{
    int facets = 0;
    for (int f = first; f >= 0 && c->left[f]; f = c->next[f]) {
        c->left[f] = false;
        facets++;
    }
    *o = (ns_outline){c->name[first], .count = 2 * facets + 1};
    NS_NEW(pool, o->station, o->count);
    ns_station *p = o->station;
    p[0].node = c->nodes[first][START];
    for (int i = 0, f = first; i < facets; i++, f = c->next[f]) {
        p[2 * i + 1].node = c->nodes[f][MIDDLE];
        p[2 * i + 2].node = c->nodes[f][END];
    }
    const bool backward = comes_first(c->s->x[p[o->count - 1].node], c->s->x[p[0].node]);
    for (int i = 0; backward && i < facets; i++) {
        const ns_station kept = p[i];
        p[i] = p[o->count - 1 - i];
        p[o->count - 1 - i] = kept;
    }
    measure(c->s, o);
    return NS_OK;
}

ns_status ns_trace_outlines(ns_pool *pool, const ns_snapshot *s, const bool *facets, ns_outline **outline, int *count)
{
    NS_SCOPED ns_pool scratch = {0};
    chain c = {.s = s};
    NS_TRY(link_facets(&scratch, facets, &c));
    NS_NEW(pool, *outline, s->mesh->facet_count);
    *count = 0;
    /* The open curves go first, so all that is left then is closed. */
    for (int closed = 0; closed < 2; closed++)
        for (int f = 0; f < s->mesh->facet_count; f++)
            if (c.left[f] && (closed || !c.follows[f]))
                NS_TRY(trace(pool, &c, closed ? start_of_loop(&c, f) : f, &(*outline)[(*count)++]));
    return NS_OK;
}
