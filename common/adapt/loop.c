#include "ns/adapt/loop.h"

#include "ns/linalg/vector.h"

#include <math.h>

const char *const ns_verdict_words[][2] = {
    {"continue", "the run is not finished"},
    {"converged", "the estimate is within the tolerance"},
    {"max_levels", "the run reached adapt.max_levels; raise it to go on"},
    {"max_dofs", "the next mesh would pass adapt.max_dofs; raise it to go on"},
    {"fixed_step", "the fixed step's error alone exceeds it; lower time.step or set time.adaptive = yes"},
    {"dual_grows", "the dual grows without bound, as it does in a chaotic flow; shorten flow.end_time"},
    {"unbounded", "the goal seems unbounded, since it moves the same way on every level; look for a point or a wall "
                  "of the goal at a corner or at a jump in the data"},
    {"stalled", "E has stalled under refinement; look for a singular goal, rough data or a tolerance near rounding"},
    {"unstable", "the flow is unstable, and the errors of the mesh or the steps decide what it does"},
    {"boundary",
     "the mesh cannot be brought onto the true boundary without turning cells inside out; mend the geometry, or "
     "give the first mesh shorter or thicker cells"},
    {"near_zero",
     "it cannot be told from zero, so no relative tolerance can be met; give a tolerance in its own units too"},
};

static bool may_be_zero(const ns_quantity *quantity, double value, double E)
{
    return quantity->tolerance == 0 && quantity->relative_tolerance > 0 && fabs(value) < E;
}

double ns_aimed_tolerance(const ns_quantity *quantity, double value, double E)
{
    const double fall = 0.2;
    return may_be_zero(quantity, value, E) ? fall * E : ns_quantity_tolerance(quantity, value);
}

static double column(const ns_level *l, int level, int which)
{
    const double now[NS_PAST_COLUMNS] = {l->goal, l->estimate->total[NS_E], l->series->steps, l->growth};
    return level == l->loop->level ? now[which] : l->loop->past[level * NS_PAST_COLUMNS + which];
}

/* E has stalled if this many levels have not brought it below the share `least_fall` of the largest of the few levels
 * before them. At a singular corner it can take that long to fall. */
enum { STALL_LEVELS = 6, LEVELS_BEFORE = 3 };
static const double least_fall = 0.8;

/* The dual's growth, as in ns_dual_result. The first ends a run once it has lasted for GROWING_LEVELS levels, since a
 * coarse mesh can cause it too. The second is enough to explain a stall. */
enum { GROWING_LEVELS = 3 };
static const double fatal_growth = 1e6, suspect_growth = 1e3;

static const double *evidence_of(const ns_level *l, int level)
{
    return level == l->loop->level ? l->estimate->evidence : ns_loop_evidence(l->loop, level);
}

static bool has_stalled(const ns_level *l)
{
    const int last = l->loop->level, split = last - STALL_LEVELS;
    if (split < LEVELS_BEFORE - 1)
        return false;
    for (int level = split; level < last; level++)
        if (evidence_of(l, level)[NS_EVIDENCE_waited] > 0)
            return false;
    double before = 0, since = INFINITY;
    for (int level = split + 1 - LEVELS_BEFORE; level <= last; level++)
        if (level <= split)
            before = fmax(before, column(l, level, NS_PAST_E));
        else
            since = fmin(since, column(l, level, NS_PAST_E));
    return since > least_fall * before;
}

/* Whether the goal has moved one way on each of the last levels, not ever more slowly, and by more than the steps
 * explain: the splitting error also grows as cells shrink. */
static bool drifts(const ns_level *l)
{
    const double undamped = 0.6;   /* the later change over the earlier; a converging goal has less */
    const double notable = 0.25;   /* of E */
    const double beyond_steps = 3; /* times E_time */
    const int last = l->loop->level;
    const double early =
        column(l, last - STALL_LEVELS / 2, NS_PAST_GOAL) - column(l, last - STALL_LEVELS, NS_PAST_GOAL);
    const double late = column(l, last, NS_PAST_GOAL) - column(l, last - STALL_LEVELS / 2, NS_PAST_GOAL);
    int against = 0;
    for (int level = last - STALL_LEVELS; level < last; level++)
        against += (column(l, level + 1, NS_PAST_GOAL) - column(l, level, NS_PAST_GOAL)) * late <= 0;
    return against <= 1 && early * late > 0 && fabs(late) > undamped * fabs(early) &&
           fabs(late) > fmax(fmin(l->tolerance, notable * l->estimate->total[NS_E]),
                             beyond_steps * l->estimate->total[NS_E_time]);
}

/* A force at a jump of the velocity is known to be suspect, so a few levels are enough: the goal has moved one way on
 * each, and the indicators there have not fallen. */
static bool diverges_at_jump(const ns_level *l)
{
    enum { CHANGES = 3 };
    const double clear_fall = 0.7;
    const int last = l->loop->level, first = last - CHANGES;
    if (first < 0 || !(ns_level_doubts(l) & NS_DOUBT_JUMP))
        return false;
    const double drift = column(l, last, NS_PAST_GOAL) - column(l, first, NS_PAST_GOAL);
    for (int level = first; level < last; level++)
        if ((column(l, level + 1, NS_PAST_GOAL) - column(l, level, NS_PAST_GOAL)) * drift <= 0 ||
            evidence_of(l, level + 1)[NS_EVIDENCE_dofs] <= evidence_of(l, level)[NS_EVIDENCE_dofs])
            return false;
    return evidence_of(l, last)[NS_EVIDENCE_at_jumps] > clear_fall * evidence_of(l, first)[NS_EVIDENCE_at_jumps];
}

/* On how many of the last levels the flow has rested on an unstable state, with steps that resolve it. */
static int levels_at_unstable_state(const ns_level *l)
{
    int count = 0;
    for (; count <= l->loop->level; count++) {
        const double *evidence = evidence_of(l, l->loop->level - count);
        if (!(ns_evidence_bits(evidence, NS_EVIDENCE_caveats) & 1U << NS_CAVEAT_UNSTABLE) ||
            ns_evidence_bits(evidence, NS_EVIDENCE_doubts) & NS_DOUBT_INSTABILITY)
            break;
    }
    return count;
}

/* Whether E has not fallen there, or is still larger than the goal after twice as many levels. Refinement then only
 * changes what disturbs the flow. */
static bool stays_unstable(const ns_level *l)
{
    enum { LEVELS = 3 };
    const int last = l->loop->level, count = levels_at_unstable_state(l);
    const double E = column(l, last, NS_PAST_E);
    if (l->c->flow.steady) /* Newton's method stays on such a state, and converges as on any other */
        return false;
    if (count >= 2 * LEVELS && E > fmax(fabs(l->goal), l->tolerance))
        return true;
    return count >= LEVELS && E > column(l, last + 1 - LEVELS, NS_PAST_E);
}

/* Whether nodes that have stopped short of the true boundary keep E above the tolerance. */
static bool misses_boundary(const ns_level *l)
{
    const double notable = 0.3; /* of the level's own estimate */
    const double *evidence = l->estimate->evidence;
    return evidence[NS_EVIDENCE_shortfall] > fmax(notable * evidence[NS_EVIDENCE_own_E], l->tolerance / 2);
}

static bool keeps_growing(const ns_level *l)
{
    const int first = l->loop->level + 1 - GROWING_LEVELS;
    for (int level = first; first >= 0 && level <= l->loop->level; level++)
        if (column(l, level, NS_PAST_GROWTH) <= fatal_growth)
            return false;
    return first >= 0;
}

static bool has_fixed_steps(const ns_level *l)
{
    return !l->c->time.adaptive && !l->c->flow.steady;
}

/* A value that is zero is all error: it changes by as much as it is, however far its bar falls. A small one settles. */
static bool is_zero(const ns_level *l)
{
    enum { LEVELS = 2 };
    const double far = 100; /* a fall of E */
    const int last = l->loop->level;
    const double E = l->estimate->total[NS_E], noise = ns_noise(l->estimate->evidence);
    if (!may_be_zero(l->quantity, l->goal, E) || ns_level_doubts(l))
        return false;
    double widest = 0, change = 0;
    for (int level = 0; level < last; level++) {
        if (!ns_has_evidence(evidence_of(l, level)))
            continue;
        widest = fmax(widest, column(l, level, NS_PAST_E));
        change = level < last - LEVELS ? 0 : fmax(change, fabs(column(l, level, NS_PAST_GOAL) - l->goal));
    }
    return E <= noise || (far * E < widest && fabs(l->goal) <= fmax(change, noise));
}

static ns_verdict explain_stall(const ns_level *l)
{
    if (may_be_zero(l->quantity, l->goal, ns_noise(l->estimate->evidence)))
        return NS_VERDICT_NEAR_ZERO;
    if (misses_boundary(l))
        return NS_VERDICT_BOUNDARY;
    if (l->growth > suspect_growth)
        return NS_VERDICT_DUAL_GROWS;
    if (drifts(l) || ns_level_doubts(l) & NS_DOUBT_JUMP)
        return NS_VERDICT_UNBOUNDED;
    if (has_fixed_steps(l) && l->estimate->total[NS_E_time] > l->tolerance)
        return NS_VERDICT_FIXED_STEP;
    return NS_VERDICT_STALLED;
}

/* The stopping test of the paper's Algorithm 2, E <= tolerance, and then the reasons for giving up. */
ns_verdict ns_level_verdict(const ns_level *l, int next_dofs)
{
    const double *total = l->estimate->total, tolerance = l->tolerance;
    if (ns_level_is_within(l) && !ns_level_doubts(l))
        return NS_VERDICT_CONVERGED;
    if ((has_fixed_steps(l) && ns_level_doubts(l) & NS_DOUBT_INSTABILITY) ||
        ns_level_doubts(l) & NS_DOUBT_DISTURBANCE || stays_unstable(l))
        return NS_VERDICT_UNSTABLE;
    if (is_zero(l))
        return NS_VERDICT_NEAR_ZERO;
    if (diverges_at_jump(l))
        return NS_VERDICT_UNBOUNDED;
    if (has_fixed_steps(l) && total[NS_E_time] > tolerance &&
        total[NS_E_space] <= (1 - l->c->adapt.time_share) * tolerance)
        return NS_VERDICT_FIXED_STEP;
    if (keeps_growing(l))
        return NS_VERDICT_DUAL_GROWS;
    if (has_stalled(l))
        return explain_stall(l);
    const bool last_level = l->loop->level + 1 >= l->c->adapt.max_levels;
    if (!last_level && NS_MAX(next_dofs, l->dofs) <= l->c->adapt.max_dofs)
        return NS_VERDICT_CONTINUE;
    /* A limit is reached. Where raising it would not help, the verdict says what would. */
    if (has_fixed_steps(l) && total[NS_E_time] > fmax(tolerance, total[NS_E_space]))
        return NS_VERDICT_FIXED_STEP;
    if (misses_boundary(l))
        return NS_VERDICT_BOUNDARY;
    if (may_be_zero(l->quantity, l->goal, total[NS_E]) && !ns_level_doubts(l))
        return NS_VERDICT_NEAR_ZERO;
    return last_level ? NS_VERDICT_MAX_LEVELS : NS_VERDICT_MAX_DOFS;
}

bool ns_level_needs_mesh(const ns_level *l)
{
    const double *total = l->estimate->total, tolerance = l->tolerance;
    if (l->c->time.control == NS_CONTROL_PAPER || l->c->flow.steady)
        return true;
    if (total[NS_E_space] > (1 - l->c->adapt.time_share) * tolerance || ns_level_doubts(l) & NS_DOUBTS_OF_CELLS)
        return true;
    if (ns_level_is_within(l) && ns_level_doubts(l) & ~(unsigned)(NS_DOUBT_STEPS | NS_DOUBT_INSTABILITY))
        return true;
    return has_fixed_steps(l) && total[NS_E] > tolerance && total[NS_E_time] < tolerance;
}

ns_status ns_loop_without_past(ns_pool *pool, int level, ns_loop *loop)
{
    loop->level = level;
    NS_NEW(pool, loop->past, level * NS_PAST_COLUMNS);
    NS_NEW(pool, loop->evidence, level * NS_EVIDENCE_COUNT);
    for (int i = 0; i < level; i++)
        loop->evidence[i * NS_EVIDENCE_COUNT + NS_EVIDENCE_waited] = true;
    return NS_OK;
}

ns_status ns_level_next(ns_pool *pool, const ns_level *l, bool waited, ns_loop *next)
{
    NS_TRY(ns_loop_without_past(pool, l->loop->level + 1, next));
    for (int i = 0; i < next->level * NS_PAST_COLUMNS; i++)
        next->past[i] = column(l, i / NS_PAST_COLUMNS, i % NS_PAST_COLUMNS);
    ns_vector_copy(l->loop->level * NS_EVIDENCE_COUNT, l->loop->evidence, next->evidence);
    ns_vector_copy(NS_EVIDENCE_COUNT, l->estimate->evidence, next->evidence + l->loop->level * NS_EVIDENCE_COUNT);
    next->evidence[l->loop->level * NS_EVIDENCE_COUNT + NS_EVIDENCE_waited] = waited;
    return NS_OK;
}
