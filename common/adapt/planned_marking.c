/* The model is E = C N^-s on N dofs. It gives the size of the last mesh, and the levels up to that are spaced evenly.
 *
 * For a given size the error is least if all cells have the same indicator. A bisection takes a cell's error to 2^-s of
 * itself, and shares that between two cells. So a cell is bisected once for each factor 2^(1 + s) by which its
 * indicator lies above a threshold, and the threshold is chosen for the size. */
#include "planned_marking.h"

#include "ns/fem/space.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/refine.h"

#include <math.h>
#include <stdlib.h>

/* The last level aims at this part of the tolerance that the mesh may have, since one level more costs far more than a
 * few cells. */
static const double aim_share = 0.6;

/* Indicators show where the error is on this mesh, and say less of a far finer one. */
static const double most_growth = 5;

/* To confirm an error bar, the mesh must grow by this much, and E fall to this share. */
static const double least_growth = 1.55, confirming_fall = 0.5;

/* The share by which a mesh may miss its planned size. */
static const double near_enough = 0.1;

/* An observed rate is trusted between these multiples of the theory's, if the mesh has grown by the last. */
static const double slowest = 0.6, fastest = 1.1, telling_growth = 1.3;

/* A few cells at a singularity may have most of the error. Even with all the cuts that one level allows, theirs falls
 * only as their width does. The cells that together have at most this share of what that leaves are not cut. */
static const double spared_share = 0.5;

/* Such cells are among the largest indicators, which stand this many times above the mean. */
static const double singular_excess = 30;

static double convergence_rate(const ns_level *l, int dim)
{
    const double theory = 4.0 / dim; /* h^4, from quadratic elements in the primal and the dual */
    const double *now = l->estimate->evidence;
    for (int level = l->loop->level - 1; level >= 0; level--) {
        const double *then = ns_loop_evidence(l->loop, level);
        if (then[NS_EVIDENCE_problem] != now[NS_EVIDENCE_problem] || l->dofs < telling_growth * then[NS_EVIDENCE_dofs])
            continue;
        const double rate =
            log(then[NS_EVIDENCE_own_E_space] / now[NS_EVIDENCE_own_E_space]) / log(l->dofs / then[NS_EVIDENCE_dofs]);
        return isfinite(rate) ? fmin(fmax(rate, slowest * theory), fastest * theory) : theory;
    }
    return theory;
}

/* Of the dofs, from this level to the next. */
static double planned_growth(const ns_level *l, double rate)
{
    const double allowed = (l->c->flow.steady ? 1 : 1 - l->c->adapt.time_share) * l->tolerance;
    const double least = fmax(least_growth, pow(confirming_fall, -1 / rate));
    const double needed = fmax(pow(l->estimate->total[NS_E_space] / (aim_share * allowed), 1 / rate), least);
    const double levels = ceil(log(needed) / log(most_growth));
    const double room = (1 - 2 * near_enough) * l->c->adapt.max_dofs / l->dofs;
    return fmax(fmin(isfinite(levels) ? pow(needed, 1 / levels) : most_growth, room), least);
}

/* Returns how many cells those cuts would make, without the closure. */
static double cut_above(const ns_level *l, int cells, const double *excess, double threshold, int *cuts)
{
    double count = 0;
    for (int cell = 0; cell < cells; cell++) {
        cuts[cell] = (int)fmin(fmax(ceil(excess[cell] - threshold), 0), l->c->adapt.max_cuts);
        count += 1 << cuts[cell];
    }
    return count;
}

/* By bisection on the threshold, which is in bisections below the largest indicator. */
static void cut_for_count(const ns_level *l, int cells, const double *excess, double deepest, double count, int *cuts)
{
    enum { BISECTIONS = 24 };
    double low = deepest - l->c->adapt.max_cuts, high = 0;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        if (cut_above(l, cells, excess, middle, cuts) >= count)
            low = middle;
        else
            high = middle;
    }
    cut_above(l, cells, excess, low, cuts);
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The indicator up to which cells are spared. */
static ns_status find_spared(const ns_level *l, const ns_mesh *mesh, double *spared)
{
    NS_SCOPED ns_pool scratch = {0};
    const int cells = mesh->cell_count;
    double *sorted, singular = 0;
    NS_NEW(&scratch, sorted, cells);
    ns_vector_copy(cells, l->estimate->indicator, sorted);
    qsort(sorted, (size_t)cells, sizeof *sorted, ascending);
    const double total = ns_vector_sum(cells, sorted);
    for (int i = 0; i < cells; i++)
        singular += sorted[i] > singular_excess * total / cells ? sorted[i] : 0;
    double allowance = spared_share * singular * exp2(-(double)l->c->adapt.max_cuts / mesh->dim);
    *spared = -1;
    /* That shows only after a refinement, and a run that is within its tolerance needs a truly finer mesh. */
    if (singular < total / 2 || !l->loop->level || ns_level_is_within(l))
        return NS_OK;
    for (int i = 0; i < cells && sorted[i] < allowance; i++) {
        allowance -= sorted[i];
        *spared = sorted[i];
    }
    return NS_OK;
}

ns_status ns_plan_marks(ns_pool *pool, const ns_level *l, const ns_mesh *mesh, int **cuts)
{
    enum { TRIALS = 3 };
    const double closure = 1.5;      /* a first guess at the cells that the closure adds, for each one asked for */
    const double negligible = 1e-12; /* of the largest indicator */
    NS_SCOPED ns_pool scratch = {0};
    const int cells = mesh->cell_count;
    const double *indicator = l->estimate->indicator, largest = ns_vector_max(cells, indicator);
    const double rate = convergence_rate(l, mesh->dim), growth = planned_growth(l, rate);
    double *excess, spared = 0, added = (growth - 1) * cells / closure;
    NS_NEW(&scratch, excess, cells);
    NS_NEW(pool, *cuts, cells);
    NS_TRY(find_spared(l, mesh, &spared));
    for (int cell = 0; largest > 0 && cell < cells; cell++)
        excess[cell] =
            indicator[cell] <= spared ? -INFINITY : log2(fmax(indicator[cell] / largest, negligible)) / (1 + rate);
    for (int trial = 1;; trial++) {
        NS_SCOPED ns_pool attempt = {0};
        ns_mesh next;
        cut_for_count(l, cells, excess, log2(negligible) / (1 + rate), cells + added, *cuts);
        if (trial == TRIALS)
            return NS_OK;
        NS_TRY(ns_mesh_refine(&attempt, mesh, (ns_refinement)l->c->adapt.refinement, *cuts, &next));
        const double grown = (double)ns_pair_size(&next, 2) / l->dofs;
        if (fabs(grown / growth - 1) < near_enough && grown >= least_growth)
            return NS_OK;
        added *= (growth - 1) / (grown - 1);
    }
}
