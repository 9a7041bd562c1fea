/* docs/trust.md, "Confirming the error bar", gives the reasons for each test. */
#include "ns/adapt/confirm.h"

#include "instability.h"

#include <math.h>

/* A level is truly finer than another if it has this many times the dofs, or the steps. */
static const double truly_finer = 1.4;

/* Its estimate has then fallen to this share, and so has the mesh's part, unless that is a minor share of the whole. */
static const double truly_lower = 0.6, minor_share = 0.1;

/* An estimate need not fall if it is below these shares of both the goal and the tolerance. Its parts may be down to
 * what the quadrature or the splitting leave by chance, and the goal's change still widens it. */
static const double ample_of_goal = 1e-3, ample_of_tolerance = 0.1;

/* On the error that two levels imply for the finer one. The parts of the extrapolated dual's estimate follow their
 * errors less closely, so the error's multiple changes more from level to level. */
static const double enriched_margin = 1.4, extrapolated_margin = 2;

/* The most that this error can be, in differences of the two goals. */
static const double most_extrapolation = 2;

/* The indicators at a jump under a force do not fall at all if the force is infinite, but they do fluctuate. */
static const double jump_fall = 0.01;

/* The flow is checked for stability again before a run ends, if the dofs have grown by this factor. */
static const double last_check_growth = 2;

/* And on the way. A flow in time wastes the levels whose steps damp an instability, so it is checked more often in 2D.
 * In 3D a check costs as much as a level. */
static const double steady_recheck_growth = 4, recheck_growth[] = {[2] = 2.5, [3] = 8};

/* The check costs a steady flow more than the flow itself. Once a refined mesh has been checked that has this share of
 * error in the goal, and these dofs, since some goals are right on any mesh, the next check waits for this growth. */
static const double resolved_share = 1e-2, resolved_dofs = 5000, resolved_recheck_growth = 8;

/* The natural logarithms of amplifications. A flow that ends on a state after the first deserves a word. One that is
 * still there after the second is not disturbed by its data, or by less than a thousandth. */
static const double notable_growth = 2, undisturbed_growth = 7;

/* If a later level leaves that state after this share of the amplification, its mesh has disturbed it. */
static const double premature = 0.7;

static double past(const ns_loop *loop, int level, int column)
{
    return loop->past[level * NS_PAST_COLUMNS + column];
}

/* ns-refine can change the flow or the goal between levels, and a damped instability is another flow too. */
static bool is_comparable(const double *now, const double *then)
{
    return then[NS_EVIDENCE_problem] == now[NS_EVIDENCE_problem] &&
           !(ns_evidence_bits(then, NS_EVIDENCE_doubts) & NS_DOUBT_INSTABILITY);
}

static bool has_fallen(const ns_case *c, double goal, const double *now, const double *then)
{
    const double E = now[NS_EVIDENCE_own_E], space = now[NS_EVIDENCE_own_E_space];
    if (E <= ns_noise(now) ||
        E <= fmin(ample_of_goal * fabs(goal), ample_of_tolerance * ns_quantity_tolerance(c->quantity, goal)))
        return true;
    return (space <= truly_lower * then[NS_EVIDENCE_own_E_space] || space <= minor_share * E) &&
           (E <= truly_lower * then[NS_EVIDENCE_own_E] || !c->time.adaptive);
}

static void widen(ns_estimate *e, double E)
{
    const double own = e->total[NS_E];
    if (E <= own)
        return;
    if (own > 0)
        ns_estimate_scale_bounds(e, E / own);
    else
        e->total[NS_E] = e->total[NS_E_h] = e->total[NS_E_space] = E;
}

/* If the error is a fixed multiple of the estimate, the goal's change from `level` tells that multiple. */
static unsigned compare(const ns_case *c, const ns_loop *loop, int level, double goal, ns_estimate *e)
{
    const double own = e->evidence[NS_EVIDENCE_own_E], earlier = ns_loop_evidence(loop, level)[NS_EVIDENCE_own_E];
    const double change = fabs(goal - past(loop, level, NS_PAST_GOAL));
    const double fall = fmax(earlier - own, (1 - truly_lower) * earlier);
    const double margin = c->adapt.dual == NS_DUAL_ENRICHED ? enriched_margin : extrapolated_margin;
    widen(e, margin * change * (own < most_extrapolation * fall ? own / fall : most_extrapolation));
    return change > past(loop, level, NS_PAST_E) + own + ns_noise(e->evidence) ? NS_DOUBT_DISAGREEMENT : 0;
}

/* Whether the corrected goal is the better number. Its change from an earlier level shows its error there, which is
 * taken to have fallen as E has. That must leave it well below the correction. */
static bool is_correction_sound(const double *now, const double *then, double change_of_goal)
{
    const double clearly = 0.5;
    const double change = change_of_goal + now[NS_EVIDENCE_eta] - then[NS_EVIDENCE_eta];
    if (then[NS_EVIDENCE_eta] == 0 || fabs(change) >= clearly * fabs(change_of_goal))
        return false;
    return fabs(change) * now[NS_EVIDENCE_own_E] < clearly * fabs(now[NS_EVIDENCE_eta]) * then[NS_EVIDENCE_own_E];
}

void ns_confirm_by_levels(const ns_case *c, const ns_loop *loop, const ns_series *series, ns_estimate *e)
{
    double *now = e->evidence;
    now[NS_EVIDENCE_problem] = ns_case_problem(c);
    now[NS_EVIDENCE_own_E] = e->total[NS_E];
    now[NS_EVIDENCE_own_E_space] = e->total[NS_E_space];
    now[NS_EVIDENCE_own_E_time] = e->total[NS_E_time];
    now[NS_EVIDENCE_eta] = isnan(e->total[NS_eta]) ? 0 : e->total[NS_eta];
    unsigned doubts = NS_DOUBT_MESH | NS_DOUBT_CONVERGENCE | (c->time.adaptive ? NS_DOUBT_STEPS : 0) |
                      (now[NS_EVIDENCE_at_jumps] > ns_noise(now) ? NS_DOUBT_JUMP : 0);
    for (int level = loop->level - 1; level >= 0; level--) {
        const double *then = ns_loop_evidence(loop, level), steps = past(loop, level, NS_PAST_STEPS);
        if (!is_comparable(now, then))
            continue;
        if (steps > 0 && fmax(series->steps / steps, steps / series->steps) >= truly_finer)
            doubts &= ~(unsigned)NS_DOUBT_STEPS;
        if (now[NS_EVIDENCE_at_jumps] <= jump_fall * then[NS_EVIDENCE_at_jumps])
            doubts &= ~(unsigned)NS_DOUBT_JUMP;
        const bool coarser = now[NS_EVIDENCE_dofs] >= truly_finer * then[NS_EVIDENCE_dofs];
        if (doubts & NS_DOUBT_MESH) /* the latest level that is truly coarser has the last word, or else the first */
            now[NS_EVIDENCE_corrects] =
                is_correction_sound(now, then, series->result[0] - past(loop, level, NS_PAST_GOAL));
        if (coarser)
            doubts &= ~(unsigned)NS_DOUBT_MESH;
        if (coarser && doubts & NS_DOUBT_CONVERGENCE && has_fallen(c, series->result[0], now, then))
            doubts = (doubts & ~(unsigned)NS_DOUBT_CONVERGENCE) | compare(c, loop, level, series->result[0], e);
        /* Two bars that do not meet cannot both be right, and this one is not known to be the better. */
        const double change = fabs(series->result[0] - past(loop, level, NS_PAST_GOAL));
        if (level == loop->level - 1 && doubts & NS_DOUBT_CONVERGENCE &&
            change > then[NS_EVIDENCE_own_E] + now[NS_EVIDENCE_own_E])
            widen(e, change);
    }
    ns_evidence_set(now, NS_EVIDENCE_doubts, doubts);
}

/* Whether the level that was last checked had its goal to a small share already. */
static bool was_checked_when_resolved(const ns_loop *loop, const double *before)
{
    if (before[NS_EVIDENCE_stability_dofs] < resolved_dofs)
        return false;
    for (int level = 1; level < loop->level; level++)
        if (ns_loop_evidence(loop, level)[NS_EVIDENCE_dofs] == before[NS_EVIDENCE_stability_dofs])
            return past(loop, level, NS_PAST_E) < resolved_share * fabs(past(loop, level, NS_PAST_GOAL));
    return false;
}

static bool is_check_due(const ns_boundary *boundary, const ns_loop *loop, const ns_estimate *e, const double *before,
                         bool may_end)
{
    const ns_case *c = boundary->c;
    const bool unstable = before[NS_EVIDENCE_growth_rate] > 0;
    if (before[NS_EVIDENCE_longest_step] > 0 ||
        ns_evidence_bits(before, NS_EVIDENCE_caveats) & 1U << NS_CAVEAT_STABILITY)
        return true;
    /* A coarse mesh can make a steady flow seem unstable, so the last word on that is the last mesh's. */
    if (c->flow.steady && unstable && may_end)
        return true;
    const double on_the_way = c->flow.steady ? steady_recheck_growth : recheck_growth[boundary->mesh->dim];
    double growth = may_end ? last_check_growth : on_the_way;
    if (c->flow.steady && was_checked_when_resolved(loop, before))
        growth = resolved_recheck_growth;
    return e->evidence[NS_EVIDENCE_dofs] >= growth * before[NS_EVIDENCE_stability_dofs];
}

static void set_steady_mode(double *evidence, double growth, double frequency)
{
    evidence[NS_EVIDENCE_growth_rate] = growth;
    evidence[NS_EVIDENCE_frequency] = frequency;
    if (growth > 0)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_UNSTABLE);
}

ns_status ns_confirm_stability(const ns_estimate_task *task, const ns_loop *loop, bool may_end, ns_estimate *e)
{
    double *now = e->evidence;
    const double *before = loop->level ? ns_loop_evidence(loop, loop->level - 1) : NULL;
    before = before && before[NS_EVIDENCE_problem] == now[NS_EVIDENCE_problem] ? before : NULL;
    if (before && !is_check_due(task->boundary, loop, e, before, may_end)) {
        now[NS_EVIDENCE_stability_dofs] = before[NS_EVIDENCE_stability_dofs];
        if (task->boundary->c->flow.steady)
            set_steady_mode(now, before[NS_EVIDENCE_growth_rate], before[NS_EVIDENCE_frequency]);
        return NS_OK;
    }
    ns_instability found = {0};
    const ns_status failure = ns_find_instability(task, &found);
    if (failure == ns_out_of_memory())
        return failure;
    if (failure || found.mode.undecided) /* a linear solve may fail where the estimate itself is sound */
        ns_evidence_add_caveat(now, NS_CAVEAT_STABILITY);
    ns_status_free(failure);
    now[NS_EVIDENCE_stability_dofs] = now[NS_EVIDENCE_dofs];
    if (task->boundary->c->flow.steady) {
        set_steady_mode(now, found.mode.growth, found.mode.frequency);
        return NS_OK;
    }
    if (found.mode.growth > 0) {
        now[NS_EVIDENCE_growth_rate] = found.mode.growth;
        now[NS_EVIDENCE_frequency] = found.mode.frequency;
        now[NS_EVIDENCE_longest_step] = ns_resolving_step(found.mode);
    } else if (before && !found.settles) {
        /* Once the steps let the flow leave the state, it is no longer there to be found. */
        now[NS_EVIDENCE_growth_rate] = before[NS_EVIDENCE_growth_rate];
        now[NS_EVIDENCE_frequency] = before[NS_EVIDENCE_frequency];
        now[NS_EVIDENCE_longest_step] = before[NS_EVIDENCE_longest_step];
    }
    /* The limit moves a little from level to level. */
    const bool damped = now[NS_EVIDENCE_longest_step] > 0 &&
                        ns_series_largest_step(task->series) > truly_finer * now[NS_EVIDENCE_longest_step];
    const double amplification = damped ? 0 : found.mode.growth * found.duration;
    const double earlier = before && !found.settles ? before[NS_EVIDENCE_undisturbed] : 0;
    now[NS_EVIDENCE_amplification] = amplification;
    now[NS_EVIDENCE_undisturbed] = fmax(earlier, amplification > undisturbed_growth ? amplification : 0);
    if (damped)
        ns_evidence_set(now, NS_EVIDENCE_doubts, NS_DOUBT_INSTABILITY);
    if (amplification < premature * earlier && !damped)
        ns_evidence_set(now, NS_EVIDENCE_doubts, NS_DOUBT_DISTURBANCE);
    if (damped || now[NS_EVIDENCE_undisturbed] > 0 || (found.to_the_end && amplification > notable_growth))
        ns_evidence_add_caveat(now, NS_CAVEAT_UNSTABLE);
    return NS_OK;
}

void ns_share_stability(const ns_estimate *goal, ns_estimate *other)
{
    static const int shared[] = {NS_EVIDENCE_growth_rate, NS_EVIDENCE_frequency,    NS_EVIDENCE_amplification,
                                 NS_EVIDENCE_undisturbed, NS_EVIDENCE_longest_step, NS_EVIDENCE_stability_dofs};
    for (int i = 0; i < NS_COUNT(shared); i++)
        other->evidence[shared[i]] = goal->evidence[shared[i]];
    ns_evidence_set(other->evidence, NS_EVIDENCE_doubts,
                    ns_evidence_bits(goal->evidence, NS_EVIDENCE_doubts) &
                        (NS_DOUBT_INSTABILITY | NS_DOUBT_DISTURBANCE));
    ns_evidence_set(other->evidence, NS_EVIDENCE_caveats,
                    ns_evidence_bits(goal->evidence, NS_EVIDENCE_caveats) &
                        (1U << NS_CAVEAT_UNSTABLE | 1U << NS_CAVEAT_STABILITY));
}
