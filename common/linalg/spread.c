#include "ns/linalg/spread.h"

#include "ns/linalg/vector.h"

#include <math.h>
#include <string.h>

static int field_count(const ns_spread *s)
{
    return s->field[1].width ? 2 : 1;
}

/* A range of owned entries. Start from a zeroed one. */
typedef struct run {
    int field, number; /* of the next */
    int first, length;
} run;

static bool next_run(const ns_spread *s, run *r)
{
    if (!ns_spread_team(s)) {
        r->length = s->size;
        return r->number++ == 0;
    }
    for (; r->field < field_count(s); r->field++, r->number = 0) {
        const ns_spread_field *f = &s->field[r->field];
        if (r->number == f->sharing->run_count)
            continue;
        const int *range = f->sharing->run[r->number++];
        r->first = ns_spread_start(s, r->field) + range[0] * f->width;
        r->length = (range[1] - range[0]) * f->width;
        return true;
    }
    return false;
}

int ns_spread_whole_size(const ns_spread *s)
{
    int size = 0;
    for (const ns_spread_field *f = s->field; f < s->field + field_count(s); f++)
        size += ns_whole_count(f->sharing, f->count) * f->width;
    return size;
}

int ns_spread_owned_size(const ns_spread *s)
{
    int size = 0;
    for (const ns_spread_field *f = s->field; f < s->field + field_count(s); f++)
        size += (f->sharing ? f->sharing->owned_count : f->count) * f->width;
    return size;
}

void ns_spread_update(const ns_spread *s, double *x)
{
    for (int i = 0; i < field_count(s); i++)
        ns_sharing_update(s->field[i].sharing, (size_t)s->field[i].width * sizeof *x, x + ns_spread_start(s, i));
}

void ns_spread_pack(const ns_spread *s, const double *x, double *owned)
{
    for (run r = {0}; next_run(s, &r); owned += r.length)
        memcpy(owned, x + r.first, (size_t)r.length * sizeof *x);
}

void ns_spread_unpack(const ns_spread *s, const double *owned, double *x)
{
    for (run r = {0}; next_run(s, &r); owned += r.length)
        memcpy(x + r.first, owned, (size_t)r.length * sizeof *x);
    ns_spread_update(s, x);
}

double ns_spread_inner(const ns_spread *s, const double *w, const double *x, const double *y)
{
    double sum = 0;
    for (run r = {0}; next_run(s, &r);)
        sum += ns_vector_inner(r.length, w ? w + r.first : NULL, x + r.first, y + r.first);
    return ns_team_sum(ns_spread_team(s), sum);
}

double ns_spread_dot(const ns_spread *s, const double *x, const double *y)
{
    return ns_spread_inner(s, NULL, x, y);
}

static double sum_over_runs(const ns_spread *s, double (*sum_of)(int n, const double *x), const double *x)
{
    double sum = 0;
    for (run r = {0}; next_run(s, &r);)
        sum += sum_of(r.length, x + r.first);
    return ns_team_sum(ns_spread_team(s), sum);
}

double ns_spread_sum(const ns_spread *s, const double *x)
{
    return sum_over_runs(s, ns_vector_sum, x);
}

double ns_spread_sum_abs(const ns_spread *s, const double *x)
{
    return sum_over_runs(s, ns_vector_sum_abs, x);
}

double ns_spread_max(const ns_spread *s, const double *x)
{
    return ns_team_max(ns_spread_team(s), ns_vector_max(s->size, x));
}

double ns_spread_variation(const ns_spread *s, const double *x, double *first)
{
    const ns_sharing *sharing = s->field[0].sharing;
    double variation = 0;
    *first = ns_team_sum(ns_spread_team(s), ns_whole_number(sharing, 0) == 0 && ns_owns(sharing, 0) ? x[0] : 0);
    for (int i = 0; i < s->size; i++)
        variation = fmax(variation, fabs(x[i] - *first));
    return ns_team_max(ns_spread_team(s), variation);
}

void ns_spread_recall(const ns_spread *s, double *x, ns_memento *memento)
{
    for (int i = 0; i < field_count(s); i++)
        memento->move(memento->context, x + ns_spread_start(s, i), s->field[i].count,
                      (size_t)s->field[i].width * sizeof *x, s->field[i].sharing);
}
