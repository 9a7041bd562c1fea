/* The flow goes on from two successive states. The latest states that were computed stay in a window in memory, which
 * usually spans the whole gap between two kept pairs. Going backward through a longer gap, further pairs are left in
 * memory on the way, and the gaps between those are divided in turn, as in Griewank and Walther's scheme. */
#include "ns/flow/replay.h"

#include "ns/flow/stepper.h"
#include "ns/linalg/vector.h"

#include <math.h>

/* Together they hold about half as much as the solvers do. With these, a gap of 4,000 steps is computed twice. */
enum { WINDOW = 128, MOST_PAIRS = 64 };

/* How far a state may be from the one that was stored, over the largest speed, if solver.tolerance is not looser. */
static const double most_deviation = 1e-3;

typedef struct pair {
    int level;      /* of the later state */
    double *states; /* [2 * width] */
} pair;

struct ns_replay {
    ns_pool *pool;
    const ns_boundary *boundary;
    const ns_series *series;
    ns_history stored;
    ns_problem problem;
    ns_splitting splitting;
    int width;             /* of a state, with the outlets' rises; 0 until the solvers are set up */
    double *state[WINDOW]; /* by the time level modulo WINDOW; each is made when it is first needed */
    double *work;          /* [width] */
    int first, last;       /* the levels in the window */
    int pair_count;
    pair pair[MOST_PAIRS]; /* ascending */
};

void ns_replay_forget(ns_replay *r)
{
    r->first = r->pair_count = 0;
    r->last = -1;
    if (r->width)
        ns_solver_forget(r->splitting.momentum.solver);
}

ns_status ns_replay_create(ns_pool *pool, const ns_boundary *boundary, const ns_series *series, ns_history stored,
                           ns_replay **replay)
{
    NS_NEW(pool, *replay, 1);
    **replay = (ns_replay){.pool = pool, .boundary = boundary, .series = series, .stored = stored, .last = -1};
    return NS_OK;
}

static ns_status set_up(ns_replay *r)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_stepper stepper;
    NS_TRY(ns_problem_create(r->pool, r->boundary, 2, &r->problem));
    NS_TRY(ns_splitting_create(r->pool, &r->problem, &r->splitting));
    NS_TRY(ns_stepper_create(&scratch, &r->problem, &(ns_step_plan){0}, &stepper));
    NS_TRY(ns_splitting_prepare_steps(r->pool, &r->splitting, ns_timeline_has_pulse(&stepper.timeline)));
    if (r->problem.op.outlets.count != r->series->outlets)
        return ns_fail("the primal history is damaged: /series/rise has the wrong shape; run ns-primal again");
    NS_NEW(r->pool, r->work, r->problem.pair.size + r->series->outlets);
    r->width = r->problem.pair.size + r->series->outlets;
    return NS_OK;
}

/* Makes that level the window's last. */
static ns_status extend_window(ns_replay *r, int level, double **state)
{
    if (!r->state[level % WINDOW])
        NS_NEW(r->pool, r->state[level % WINDOW], r->width);
    r->first = level == r->last + 1 ? NS_MAX(r->first, level - WINDOW + 1) : level;
    r->last = level;
    *state = r->state[level % WINDOW];
    return NS_OK;
}

static ns_status read_state(const ns_replay *r, int level, double *state)
{
    const int outlets = r->series->outlets;
    NS_TRY(r->stored.read(r->stored.context, level, state));
    ns_constraints_clear_copies(&r->problem.constraints, state);
    ns_vector_copy(outlets, r->series->rise + (ptrdiff_t)level * outlets, state + r->problem.pair.size);
    return NS_OK;
}

/* Lets the window end with the latest pair of states before that level. */
static ns_status find_start(ns_replay *r, int level)
{
    int kept = level;
    while (kept > 0 && !(r->series->kept[kept] && r->series->kept[kept - 1]))
        kept--;
    while (r->pair_count && (r->pair[r->pair_count - 1].level > level + 1 || r->pair[r->pair_count - 1].level < kept))
        r->pair_count--;
    const pair *own = r->pair_count ? &r->pair[r->pair_count - 1] : NULL;
    const int start = own ? own->level : kept;
    if (r->last >= start && r->last < level)
        return NS_OK;
    r->first = 0;
    r->last = -1;
    for (int n = NS_MAX(start - 1, 0); n <= start; n++) {
        double *state = NULL;
        NS_TRY(extend_window(r, n, &state));
        if (own)
            ns_vector_copy(r->width, own->states + (ptrdiff_t)(n + 1 - start) * r->width, state);
        else
            NS_TRY(read_state(r, n, state));
    }
    return NS_OK;
}

/* The differences of the times are rounded, so that steps of one size have one key for the solver. */
static double length_of_step(const ns_series *series, int n)
{
    enum { BITS = 30 };
    int exponent = 0;
    const double fraction = n > 0 ? frexp(ns_series_step(series, n), &exponent) : 0;
    return ldexp(round(ldexp(fraction, BITS)), exponent - BITS);
}

static ns_status take_step(ns_replay *r)
{
    const int n = r->last;
    const double k = length_of_step(r->series, n + 1);
    ns_step step = {.t = r->series->time[n],
                    .k = k,
                    .end = r->series->time[n + 1],
                    .k_before = length_of_step(r->series, n),
                    .tolerance = ns_step_tolerance(r->boundary->c, k),
                    .before = r->state[NS_MAX(n - 1, 0) % WINDOW],
                    .now = r->state[n % WINDOW]};
    NS_TRY(extend_window(r, n + 1, &step.next));
    return ns_scheme_of(r->boundary->c)->advance(&r->splitting, &step);
}

static ns_status leave_pair(ns_replay *r)
{
    pair *own = &r->pair[r->pair_count++];
    if (!own->states)
        NS_NEW(r->pool, own->states, 2 * (ptrdiff_t)r->width);
    own->level = r->last;
    for (int i = 0; i < 2; i++)
        ns_vector_copy(r->width, r->state[(r->last - 1 + i) % WINDOW], own->states + (ptrdiff_t)i * r->width);
    return NS_OK;
}

/* One step more reaches a stored state, which tells whether this is still the same flow. The estimate counts a small
 * difference, since it is a residual of the joined history. */
static ns_status compare_with_stored(ns_replay *r)
{
    const int velocities = r->problem.pair.velocity_size;
    const ns_spread *spread = &r->problem.pair.velocities;
    NS_TRY(take_step(r));
    NS_TRY(read_state(r, r->last, r->work));
    double *state = r->state[r->last % WINDOW], speed = 0;
    for (int n = r->first; n <= r->last; n += WINDOW / 8)
        speed = fmax(speed, ns_spread_max(spread, r->state[n % WINDOW]));
    speed = fmax(speed, ns_spread_max(spread, r->work));
    /* Fluid at rest under a pressure has a velocity of rounding errors. */
    const double at_rest = 1e-6 * sqrt(ns_spread_max(&r->problem.pair.pressures, r->work + velocities));
    ns_vector_add(velocities, -1, r->work, state);
    const double deviation = ns_spread_max(spread, state) / fmax(speed, at_rest);
    ns_vector_copy(r->width, r->work, state);
    if (!(speed > 0) || deviation <= fmax(most_deviation, r->boundary->c->solver.tolerance))
        return NS_OK;
    return ns_fail("the flow that was computed again is %.1e of its speed off the stored one at t = %g, so the flow is "
                   "chaotic or its file is damaged; run ns-primal again with a larger history.max_size",
                   deviation, r->series->time[r->last]);
}

static ns_status compute_up_to(ns_replay *r, int level)
{
    NS_TRY(find_start(r, level));
    /* Half of the free pairs divide this gap, and the rest are for the gaps between them. */
    const int start = r->last, parts = (MOST_PAIRS - r->pair_count) / 2 + 1;
    const int spacing = NS_MAX((level - start + parts - 1) / parts, WINDOW - 2);
    while (r->last < level) {
        NS_TRY(take_step(r));
        if ((r->last - start) % spacing == 0 && r->last < level && r->pair_count < MOST_PAIRS)
            NS_TRY(leave_pair(r));
    }
    return r->last == level && r->series->kept[level + 1] ? compare_with_stored(r) : NS_OK;
}

static ns_status read_row(void *context, int level, double *row)
{
    ns_replay *r = context;
    if (r->series->kept[level])
        return r->stored.read(r->stored.context, level, row);
    if (!r->width)
        NS_TRY(set_up(r));
    if (level < r->first || level > r->last)
        NS_TRY(compute_up_to(r, level));
    const ns_pair *spaces = &r->problem.pair;
    ns_vector_copy(spaces->size, r->state[level % WINDOW], row);
    ns_space_fill_copies(&spaces->velocity, spaces->mesh->dim, row);
    ns_space_fill_copies(&spaces->pressure, 1, row + spaces->velocity_size);
    return NS_OK;
}

ns_history ns_replay_stream(ns_replay *replay)
{
    return (ns_history){.read = read_row, .context = replay};
}
