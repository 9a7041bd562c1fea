#include "instability.h"

#include "ns/linalg/vector.h"

#include <math.h>
#include <stdlib.h>

enum {
    SAMPLES = 32,
    FEWEST_SAMPLES = 3, /* near a state; two could be a period apart by chance */
};

/* A flow is near a state if their strain rates differ by less than this share, in L2. Shedding changes them by more. */
static const double nearness = 0.15;

typedef struct survey {
    ns_problem problem;
    int count;
    double time[SAMPLES], *state[SAMPLES];
    double product[SAMPLES][SAMPLES]; /* of their strain rates; the diagonal goes with the dissipation */
} survey;

/* Samples first to last. */
typedef struct span {
    int first, last;
} span;

static double goal_end(const ns_case *c)
{
    double end = 0;
    for (int i = 0; i < c->term_count; i++)
        if (ns_case_estimates(c, i))
            end = fmax(end, c->term[i].when == NS_WHEN_FINAL ? c->flow.end_time : c->term[i].to);
    return end;
}

/* A level that a thinned history has at hand, if one is about as good a sample as level n. Otherwise that one. */
static int kept_level_near(const ns_series *series, int n, double end)
{
    const double reach = 0.75 * end / SAMPLES;
    int best = -1;
    for (int way = -1; way <= 1; way += 2)
        for (int m = n; m >= 0 && m <= series->steps && fabs(series->time[m] - series->time[n]) < reach; m += way)
            if (ns_series_keeps(series, m) && series->time[m] <= end && (best < 0 || abs(m - n) < abs(best - n)))
                best = m;
    return best < 0 || series->time[n] >= end ? n : best;
}

static ns_status take_samples(ns_pool *pool, const ns_estimate_task *task, survey *s)
{
    const ns_pair *pair = &s->problem.pair;
    const double *time = task->series->time, end = goal_end(s->problem.c), golden = (sqrt(5) - 1) / 2;
    double *stress;
    NS_NEW(pool, stress, pair->size);
    for (int i = 0, n = 0; i < SAMPLES; i++) {
        /* Uneven, so that no period matches their spacing. The last is at the end. */
        const double wanted = end * (i + 1 - fmod((SAMPLES - 1 - i) * golden, 1)) / SAMPLES;
        while (n < task->series->steps && (time[n] + time[n + 1]) / 2 < wanted)
            n++;
        const int level = kept_level_near(task->series, n, end);
        if (s->count && s->time[s->count - 1] >= time[level])
            continue;
        const int j = s->count++;
        s->time[j] = time[level];
        NS_NEW(pool, s->state[j], pair->size);
        NS_TRY(task->primal.read(task->primal.context, level, s->state[j]));
        ns_operator_apply(&s->problem.op, &(ns_form){.kind = NS_FORM_FRICTION, .fluid = &(ns_fluid){.viscosity = 1}},
                          s->state[j], stress);
        for (int other = 0; other <= j; other++)
            s->product[j][other] = s->product[other][j] = ns_spread_dot(&pair->velocities, stress, s->state[other]);
    }
    return NS_OK;
}

static bool is_near(const survey *s, int j, int other)
{
    return s->product[j][j] - 2 * s->product[j][other] + s->product[other][other] <
           nearness * nearness * s->product[j][j];
}

static span span_near(const survey *s, int j)
{
    span near = {j, j};
    while (near.first > 0 && is_near(s, j, near.first - 1))
        near.first--;
    while (near.last + 1 < s->count && is_near(s, j, near.last + 1))
        near.last++;
    return near;
}

/* With very few steps there are no more samples to ask for. */
static bool lasts(const survey *s, span near)
{
    return near.last - near.first + 1 >= (s->count < SAMPLES / 4 ? 2 : FEWEST_SAMPLES);
}

/* Growth by less than a factor e while the flow is near the state does no harm. */
static ns_status examine(survey *s, int j, ns_instability *found)
{
    const span near = span_near(s, j);
    if (!lasts(s, near))
        return NS_OK;
    const double duration = s->time[near.last] - s->time[near.first];
    ns_mode mode;
    NS_TRY(ns_unstable_mode(&s->problem, s->state[j], 1 / duration, &mode));
    found->settles |= j == s->count - 1 && mode.growth == 0 && !mode.undecided;
    found->mode.undecided |= mode.undecided;
    if (mode.growth * duration > found->mode.growth * found->duration)
        *found = (ns_instability){mode, duration, near.last == s->count - 1, false};
    return NS_OK;
}

/* A steady flow stays for ever, so any growth counts. But to rule out ever slower growth takes ever longer. */
static ns_status examine_steady(const ns_estimate_task *task, const ns_problem *problem, ns_instability *found)
{
    const double slowest = 3e-3; /* of the shear rate */
    NS_SCOPED ns_pool scratch = {0};
    double *state;
    NS_NEW(&scratch, state, problem->pair.size);
    NS_TRY(task->primal.read(task->primal.context, 0, state));
    return ns_unstable_mode(problem, state, slowest * ns_shear_rate(problem, state), &found->mode);
}

ns_status ns_find_instability(const ns_estimate_task *task, ns_instability *found)
{
    NS_SCOPED ns_pool scratch = {0};
    survey s = {0};
    *found = (ns_instability){0};
    NS_TRY(ns_problem_create(&scratch, task->boundary, 2, &s.problem));
    NS_TRY(ns_problem_rank(&scratch, &s.problem));
    s.problem.iterative &= !s.problem.may_factorise || s.problem.mesh->dim == 3; /* the search solves many times */
    if (s.problem.c->flow.steady)
        return examine_steady(task, &s.problem, found);
    NS_TRY(take_samples(&scratch, task, &s));
    const int last = s.count - 1;
    int most = -1;
    for (int j = 0; j < s.count; j++)
        if (lasts(&s, span_near(&s, j)) && (most < 0 || s.product[j][j] > s.product[most][most]))
            most = j;
    NS_TRY(examine(&s, last, found));
    const bool seen = most < 0 || (lasts(&s, span_near(&s, last)) && is_near(&s, last, most));
    return seen ? NS_OK : examine(&s, most, found);
}

/* Some twenty steps to a period; and BDF2, which damps at the rate k^3 frequency^4 / 4, may take a tenth of the growth.
 */
double ns_resolving_step(ns_mode mode)
{
    const double radians = 0.3, damping = 0.1;
    return fmin(radians / hypot(mode.growth, mode.frequency), cbrt(4 * damping * mode.growth / pow(mode.frequency, 4)));
}
