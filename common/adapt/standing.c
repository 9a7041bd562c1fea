#include "ns/adapt/standing.h"

#include "mark.h"

#include "ns/fem/space.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/refine.h"

#include <float.h>
#include <math.h>

/* A bar that is within its tolerance but not confirmed has to fall to about this share. */
static const double confirming_fall = 0.5;

/* A quantity has its part of the next mesh if it is at least this share as far from its aim as the furthest. */
static const double notable_share = 0.5;

/* About the most that one level gains. Each quantity goes the same share of its way on each level, since the cells at a
 * singular point cannot make up for lost levels at the end. */
static const double fall_in_a_level = 25;

ns_verdict ns_standing_verdict(const ns_standing *s, int next_dofs, const ns_level **whose)
{
    ns_verdict verdict = NS_VERDICT_CONVERGED;
    const ns_level *source = s->level;
    for (const ns_level *l = s->level; l < s->level + s->count && verdict != NS_VERDICT_CONTINUE; l++) {
        const ns_verdict own = ns_quantity_steers(l->quantity) ? ns_level_verdict(l, next_dofs) : NS_VERDICT_CONVERGED;
        if (own == NS_VERDICT_CONTINUE || (verdict == NS_VERDICT_CONVERGED && own != verdict)) {
            verdict = own;
            source = l;
        }
    }
    if (whose)
        *whose = source;
    return verdict;
}

bool ns_standing_is_within(const ns_standing *s)
{
    bool within = true;
    for (int i = 0; i < s->count; i++)
        within &= ns_level_is_within(&s->level[i]);
    return within;
}

/* How much call a quantity has on the next level. The limits of the loop do not count, since they may be raised. */
typedef enum call { NO_TOLERANCE, MET, GIVEN_UP, UNDER_WAY } call;

static call call_of(const ns_level *l)
{
    if (!ns_quantity_steers(l->quantity))
        return NO_TOLERANCE;
    const ns_verdict verdict = ns_level_verdict(l, 0);
    if (verdict == NS_VERDICT_CONTINUE || verdict == NS_VERDICT_MAX_LEVELS || verdict == NS_VERDICT_MAX_DOFS)
        return UNDER_WAY;
    return verdict == NS_VERDICT_CONVERGED ? MET : GIVEN_UP;
}

/* The next level serves those with the strongest call, since ns-refine can also be run when the loop has ended. */
static bool is_served(const ns_standing *s, const ns_level *l)
{
    for (int i = 0; i < s->count; i++)
        if (call_of(&s->level[i]) > call_of(l))
            return false;
    return true;
}

bool ns_standing_needs_mesh(const ns_standing *s)
{
    for (const ns_level *l = s->level; l < s->level + s->count; l++)
        if (is_served(s, l) && ns_level_needs_mesh(l))
            return true;
    return false;
}

/* A part of the bar, over what the whole has to come down to. */
static double distance(const ns_level *l, int part)
{
    const double E = l->estimate->total[NS_E];
    const double aim = ns_level_doubts(l) ? fmin(l->tolerance, confirming_fall * E) : l->tolerance;
    return l->estimate->total[part] / fmax(aim, DBL_MIN);
}

/* Whether the marks are for it. If no quantity needs them, they are still made. */
static bool is_marked_for(const ns_standing *s, const ns_level *l)
{
    return is_served(s, l) && (ns_level_needs_mesh(l) || !ns_standing_needs_mesh(s));
}

/* Each cell's indicator becomes the largest that any quantity has there, in the leader's units and by how far each has
 * to go. */
static ns_status blend_indicators(ns_pool *pool, const ns_standing *s, const ns_level *leader, int cells,
                                  ns_estimate *blend)
{
    const double total = ns_vector_sum(cells, leader->estimate->indicator), lead = distance(leader, NS_E_space);
    if (total == 0 || lead == 0)
        return NS_OK;
    const double levels = fmax(log(lead) / log(fall_in_a_level), 1);
    NS_NEW(pool, blend->indicator, cells);
    ns_vector_copy(cells, leader->estimate->indicator, blend->indicator);
    for (const ns_level *l = s->level; l < s->level + s->count; l++) {
        const double own = ns_vector_sum(cells, l->estimate->indicator);
        if (l == leader || own == 0 || !is_marked_for(s, l))
            continue;
        const double factor = pow(distance(l, NS_E_space) / lead, 1 / levels) * total / own;
        for (int cell = 0; cell < cells; cell++)
            blend->indicator[cell] = fmax(blend->indicator[cell], factor * l->estimate->indicator[cell]);
    }
    return NS_OK;
}

ns_status ns_standing_mark(ns_pool *pool, const ns_standing *s, const ns_boundary *boundary, ns_marks *marks,
                           int *next_dofs)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    const ns_level *leader = s->level;
    for (const ns_level *l = s->level; l < s->level + s->count; l++)
        if (is_marked_for(s, l) &&
            (!is_marked_for(s, leader) || distance(l, NS_E_space) > distance(leader, NS_E_space)))
            leader = l;
    ns_level blended = *leader;
    ns_estimate blend = *leader->estimate;
    blended.estimate = &blend;
    NS_TRY(blend_indicators(&scratch, s, leader, mesh->cell_count, &blend));
    NS_TRY(ns_level_mark(pool, &blended, boundary, marks));
    ns_mesh next = *mesh;
    if (ns_standing_verdict(s, 0, NULL) != NS_VERDICT_CONVERGED && ns_standing_needs_mesh(s))
        NS_TRY(ns_mesh_refine_marked(&scratch, mesh, (ns_refinement)leader->c->adapt.refinement, marks, &next));
    *next_dofs = ns_pair_size(&next, 2);
    return NS_OK;
}

/* Of two limits, either of which may be 0 for none. */
static double tighter(double a, double b)
{
    return a > 0 && b > 0 ? fmin(a, b) : fmax(a, b);
}

/* Each step is the shortest that any quantity wants. One that has met its tolerance keeps the steps that it has. */
ns_status ns_standing_plan(ns_pool *pool, const ns_standing *s, ns_step_plan *plan)
{
    *plan = (ns_step_plan){0};
    if (!s->level->c->time.adaptive || !s->level->series->steps)
        return NS_OK;
    for (const ns_level *l = s->level; l < s->level + s->count; l++) {
        ns_step_plan own;
        if (!is_served(s, l) && call_of(l) != MET)
            continue;
        NS_TRY(ns_level_plan(pool, l, &own));
        own.first = tighter(own.first, plan->first);
        own.tolerance = tighter(own.tolerance, plan->tolerance);
        for (int n = 0; n < NS_MIN(own.count, plan->count); n++)
            own.size[n] = fmin(own.size[n], plan->size[n]);
        if (own.count >= plan->count)
            *plan = own;
    }
    return NS_OK;
}

ns_status ns_standing_next(ns_pool *pool, const ns_standing *s, int i, ns_loop *next)
{
    const ns_level *own = &s->level[i];
    bool waited = false;
    for (const ns_level *l = s->level; l < s->level + s->count; l++)
        waited |= l != own && is_served(s, l) &&
                  (!is_served(s, own) || distance(own, NS_E) < notable_share * distance(l, NS_E));
    return ns_level_next(pool, own, waited && call_of(own) != GIVEN_UP, next);
}
