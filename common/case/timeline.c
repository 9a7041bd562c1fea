/* Finds events and knots by bisecting the run, with interval arithmetic to rule out the spans that have none. */
#include "ns/case/timeline.h"

#include "formula.h"
#include "subdivision.h"
#include "table_times.h"

#include <math.h>
#include <stdlib.h>

/* As shares of the run. */
static const double event_precision = 1e-13; /* how exactly an event is placed */
static const double same_event = 1e-10;      /* two that are nearer count as one */
static const double shortest_step = 1e-7;    /* a thousandth of the briefest pulse that we promise to find */

/* Spans are split off their middle, because a switch at the very end of a span is not seen, and people choose round
 * times. */
static const double split_share = 0.5 - 1e-3 * M_SQRT2;

/* Steps between two events, and between two knots. Step control adds what the goal needs beyond seeing them. */
static const double steps_between_events = 4, steps_between_knots = 3;

enum {
    MOST_PRODUCTS = 32,     /* boxes from ns_survey_products that are searched besides the whole */
    MOST_SURVEYS = 4000000, /* of one formula: some 50,000 events, in about a second */
};

typedef struct search {
    ns_pool *pool;
    ns_timeline *timeline;
    ns_surveyor *surveyor;
    ns_box box;
    double negligible; /* an amplitude */
    int surveys;
    bool has_tables;
} search;

static ns_status add_time(ns_pool *pool, ns_times *times, double t)
{
    NS_GROW(pool, times->time, times->count + 1);
    times->time[times->count++] = t;
    return NS_OK;
}

/* Adds the events and knots between t0 and t1. A span that is rough gets a knot where it is split. */
static ns_status bisect(search *s, double t0, double t1)
{
    if (++s->surveys > MOST_SURVEYS) {
        s->timeline->complete = false;
        return NS_OK;
    }
    const ns_finding found = ns_survey_span(s->surveyor, &s->box, t0, t1);
    const bool rough = found.rough > s->negligible;
    const double middle = (t0 + t1) / 2;
    if (!rough && found.broken == 0)
        return NS_OK;
    if (t1 - t0 < event_precision * s->timeline->end)
        return add_time(s->pool, &s->timeline->events, middle);
    const double split = t0 + (t1 - t0) * split_share;
    if (rough)
        NS_TRY(add_time(s->pool, &s->timeline->knots, split));
    else if (ns_survey_span(s->surveyor, &s->box, t0, split).broken == 0 &&
             ns_survey_span(s->surveyor, &s->box, split, t1).broken == 0) {
        /* Either the intervals overestimated, or rounding has caught up with the search for a switch. */
        const bool located = t1 - t0 < same_event * s->timeline->end;
        return located ? add_time(s->pool, &s->timeline->events, split) : NS_OK;
    }
    NS_TRY(bisect(s, t0, split));
    return bisect(s, split, t1);
}

/* Adds the events and knots of one formula within a box. `negligible` is a share of its largest value. */
static ns_status search_formula(search *s, const ns_expression *expression, const ns_box *box, double negligible)
{
    NS_SCOPED ns_pool scratch = {0};
    const double end = s->timeline->end;
    if (!expression || !expression->varies_in_time || box->low[0] > box->high[0])
        return NS_OK;
    const ns_formula *f = expression->formula;
    for (const ns_node *node = f->node; node < f->node + f->count; node++) /* such noise can only be sampled */
        if (node->table && node->table->noise > 0 && node->depends == (NS_ON_SPACE | NS_ON_TIME))
            s->timeline->complete = false;
    if (s->has_tables)
        NS_TRY(ns_table_times_add(s->pool, expression, box->low, &s->timeline->tables));
    /* A factor in space would only blur the bounds. */
    const ns_expression *in_space = NULL, *in_time = NULL;
    NS_TRY(ns_expression_separate(&scratch, expression, &in_space, &in_time));
    NS_TRY(ns_surveyor_create(&scratch, in_time ? in_time : expression, &s->surveyor));
    ns_box boxes[1 + MOST_PRODUCTS] = {*box};
    const int count = 1 + ns_survey_products(s->surveyor, box, end, MOST_PRODUCTS, boxes + 1);
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = fmax(largest, ns_survey_peak(s->surveyor, &boxes[i], end));
    s->negligible = negligible * largest;
    s->surveys = 0;
    for (int i = 0; i < count; i++) {
        s->box = boxes[i];
        NS_TRY(bisect(s, 0, end));
    }
    return NS_OK;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Sorts the times, and drops those that coincide with each other or with an end of the run. */
static void tidy(ns_times *times, double end)
{
    if (times->count)
        qsort(times->time, (size_t)times->count, sizeof *times->time, ascending);
    int kept = 0;
    for (int i = 0; i < times->count; i++) {
        const double t = times->time[i];
        if (t - (kept ? times->time[kept - 1] : 0) > same_event * end && end - t > same_event * end)
            times->time[kept++] = t;
    }
    times->count = kept;
}

ns_status ns_timeline_create(ns_pool *pool, const ns_boundary *boundary, double negligible, ns_timeline *timeline)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_case *c = boundary->c;
    const ns_boundary whole = ns_whole_boundary(boundary);
    const ns_mesh *mesh = whole.mesh;
    *timeline = (ns_timeline){.team = ns_team_of(boundary->mesh), .end = c->flow.end_time, .complete = true};
    search s = {.pool = pool, .timeline = timeline, .has_tables = c->constants.table_count > 0};
    ns_box domain = ns_empty_box(), *section;
    NS_NEW(&scratch, section, c->condition_count);
    for (int i = 0; i < c->condition_count; i++)
        section[i] = ns_empty_box();
    for (int f = 0; f < mesh->facet_count; f++) {
        const ns_element_map facet = ns_map_create(mesh, true, f);
        const ns_box own = ns_map_box(&facet);
        ns_box_merge(&section[whole.condition[f]], &own);
        ns_box_merge(&domain, &own);
    }
    NS_TRY(search_formula(&s, c->flow.force, &domain, negligible));
    for (int i = 0; i < c->condition_count; i++) {
        NS_TRY(search_formula(&s, c->condition[i].velocity, &section[i], negligible));
        NS_TRY(search_formula(&s, c->condition[i].flow_rate, &section[i], negligible));
        NS_TRY(search_formula(&s, c->condition[i].pressure, &section[i], negligible));
    }
    for (const ns_term *term = c->term; term < c->term + c->term_count; term++) {
        if (!ns_case_estimates(c, (int)(term - c->term)) && !ns_term_is_extreme(term))
            continue;
        const ns_expression *const weights[] = {term->direction, term->velocity, term->pressure};
        ns_box box = domain;
        if (term->at) {
            double x[3] = {0, 0, mesh->x[0][2]};
            NS_TRY(ns_expression_evaluate(term->at, domain.low, 0, x));
            box = ns_empty_box();
            ns_box_include(&box, x);
        }
        for (int i = 0; term->when != NS_WHEN_FINAL && i < NS_COUNT(weights); i++)
            NS_TRY(search_formula(&s, weights[i], &box, negligible));
    }
    tidy(&timeline->events, timeline->end);
    tidy(&timeline->knots, timeline->end);
    for (int i = 0; timeline->tables && i < timeline->events.count; i++)
        if (ns_table_times_snap(timeline->tables, same_event / 2 * timeline->end, &timeline->events.time[i]))
            NS_TRY(add_time(pool, &timeline->corners, timeline->events.time[i]));
    return NS_OK;
}

/* How many of the times are not after t. */
static int passed(const ns_times *times, double t)
{
    int low = 0, high = times->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (times->time[middle] <= t)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Time i, with the start and the end of the run on either side. */
static double time_at(const ns_timeline *timeline, const ns_times *times, int i)
{
    return i < 0 ? 0 : i < times->count ? times->time[i] : timeline->end;
}

double ns_timeline_next(const ns_timeline *timeline, double t)
{
    return fmin(time_at(timeline, &timeline->events, passed(&timeline->events, t)),
                time_at(timeline, &timeline->knots, passed(&timeline->knots, t)));
}

double ns_timeline_stop(const ns_timeline *timeline, double t, double stop)
{
    const double margin = shortest_step * timeline->end;
    const int next = passed(&timeline->corners, t + margin);
    return next < timeline->corners.count && timeline->corners.time[next] < stop - margin ? timeline->corners.time[next]
                                                                                          : stop;
}

/* Shortens a step from t so that each span between two of the times gets `steps` steps. A step that would reach a
 * shorter span takes that span's step size, or goes half way to it, so steps shrink gradually. */
static double limit_step(const ns_timeline *timeline, const ns_times *times, double steps, double t, double size)
{
    if (!times->count)
        return size;
    for (int i = passed(times, t); i <= times->count && time_at(timeline, times, i - 1) < t + 2 * size; i++) {
        const double start = time_at(timeline, times, i - 1);
        const double own = fmax((time_at(timeline, times, i) - start) / steps, shortest_step * timeline->end);
        size = fmin(size, fmax(own, (start - t) / 2));
    }
    return size;
}

double ns_timeline_step(const ns_timeline *timeline, double t, double wanted)
{
    wanted = limit_step(timeline, &timeline->events, steps_between_events, t, wanted);
    return limit_step(timeline, &timeline->knots, steps_between_knots, t, wanted);
}

bool ns_timeline_has_pulse(const ns_timeline *timeline)
{
    const double brief = 0.05; /* of the run */
    const ns_times *const lists[] = {&timeline->events, &timeline->knots};
    for (int list = 0; list < NS_COUNT(lists); list++)
        for (int i = 1; i < lists[list]->count; i++)
            if (lists[list]->time[i] - lists[list]->time[i - 1] < brief * timeline->end)
                return true;
    return false;
}
