/* The model is E = C N^-s on N dofs. It gives the size of the last mesh, and the levels up to that are spaced evenly.
 *
 * For a given size the error is least if all cells have the same indicator. A bisection takes a cell's error to 2^-s of
 * itself, and shares that between two cells. So a cell is bisected once for each factor 2^(1 + s) by which its
 * indicator lies above a threshold, and the threshold is chosen for the size.
 *
 * At a singular corner of a plane mesh the error falls only as the cells' width does, but it stays in the cells that
 * touch the corner. So the mesh is graded towards that, which takes few cells. */
#include "planned_marking.h"

#include "corners.h"

#include "ns/fem/space.h"
#include "ns/flow/scheme.h"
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

/* Of the indicator of a cell at such a corner, the share that belongs to its smooth part. */
static const double smooth_share = 0.1;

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

/* Of the dofs, from this level to the next. `smooth_part` is the share of the error that grading does not remove. */
static double planned_growth(const ns_level *l, double rate, double smooth_part)
{
    const double splitting_growth = 2; /* of the steps' error on a finer mesh */
    const double allowed =
        l->tolerance - fmin(l->c->adapt.time_share * l->tolerance, splitting_growth * l->estimate->total[NS_E_time]);
    /* A leak that the steps' error cancels is in E_space, but not in E. */
    const double error = fmin(l->estimate->total[NS_E_space], l->estimate->total[NS_E]);
    const double least = fmax(least_growth, pow(confirming_fall, -1 / rate));
    const double needed = fmax(pow(smooth_part * error / (aim_share * allowed), 1 / rate), least);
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

/* Returns the threshold, which is in bisections below the largest indicator. */
static double cut_for_count(const ns_level *l, int cells, const double *excess, double deepest, double count, int *cuts)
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
    return low;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The indicator up to which cells are spared. */
static ns_status find_spared(const ns_level *l, const ns_mesh *mesh, const double *indicator, double *spared)
{
    NS_SCOPED ns_pool scratch = {0};
    const int cells = mesh->cell_count;
    double *sorted, singular = 0;
    NS_NEW(&scratch, sorted, cells);
    ns_vector_copy(cells, indicator, sorted);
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

/* A splitting error grows as the cells at a corner shrink. Under a scheme of first order it grows faster than the
 * mesh's error falls. */
static bool bears_grading(const ns_level *l)
{
    const double minor = 0.5; /* of the mesh's error */
    const ns_scheme *scheme = ns_scheme_of(l->c);
    return l->c->flow.steady || scheme->coupled ||
           (scheme->order > 1 && l->estimate->total[NS_E_c] < minor * l->estimate->total[NS_E_space]);
}

/* Takes the part that grading removes out of indicator[cells], and leaves the largest such part of its cells at each
 * singular vertex in at_corner[vertices]. */
static ns_status separate_corners(const ns_level *l, const ns_boundary *boundary, double *indicator, double *at_corner)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    double *strength = NULL;
    bool *jumps = NULL;
    if (mesh->dim != 2 || l->c->adapt.refinement != NS_REFINE_BISECTION || !bears_grading(l))
        return NS_OK;
    NS_TRY(ns_singular_vertices(&scratch, boundary, &strength, &jumps));
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (const int *v = ns_cell_vertices(mesh, cell); v <= ns_cell_vertices(mesh, cell) + mesh->dim; v++)
            if (strength[*v] > 0) {
                at_corner[*v] = fmax(at_corner[*v], l->estimate->indicator[cell]);
                indicator[cell] = smooth_share * l->estimate->indicator[cell];
            }
    return NS_OK;
}

/* Halves the cells at each corner until their indicators are down to `threshold`. Their own cuts have done some of
 * that. */
static ns_status grade(ns_pool *pool, const ns_level *l, const ns_mesh *mesh, const double *at_corner, double threshold,
                       ns_marks *marks)
{
    if (ns_vector_max(mesh->vertex_count, at_corner) == 0)
        return NS_OK;
    NS_NEW(pool, marks->grading, mesh->vertex_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (const int *v = ns_cell_vertices(mesh, cell); v <= ns_cell_vertices(mesh, cell) + mesh->dim; v++)
            if (at_corner[*v] > threshold && at_corner[*v] == l->estimate->indicator[cell])
                marks->grading[*v] =
                    (int)fmin(fmax(round(log2(at_corner[*v] / threshold) - (double)marks->cuts[cell] / mesh->dim), 0),
                              l->c->adapt.max_cuts);
    return NS_OK;
}

ns_status ns_plan_marks(ns_pool *pool, const ns_level *l, const ns_boundary *boundary, ns_marks *marks)
{
    enum { TRIALS = 3 };
    const double closure = 1.5;      /* a first guess at the cells that the closure adds, for each one asked for */
    const double negligible = 1e-12; /* of the largest indicator */
    const double corner_excess = 8;  /* over the threshold, that the few cells at a corner may keep */
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    const int cells = mesh->cell_count;
    double *indicator, *at_corner, *excess, spared = 0;
    NS_NEW(&scratch, indicator, cells);
    NS_NEW(&scratch, excess, cells);
    NS_NEW(&scratch, at_corner, mesh->vertex_count);
    NS_NEW(pool, marks->cuts, cells);
    ns_vector_copy(cells, l->estimate->indicator, indicator);
    NS_TRY(separate_corners(l, boundary, indicator, at_corner));
    const double largest = ns_vector_max(cells, indicator), rate = convergence_rate(l, mesh->dim);
    const double smooth_part =
        largest > 0 ? ns_vector_sum(cells, indicator) / ns_vector_sum(cells, l->estimate->indicator) : 1;
    const double growth = planned_growth(l, rate, smooth_part);
    double added = (growth - 1) * cells / closure;
    NS_TRY(find_spared(l, mesh, indicator, &spared));
    for (int cell = 0; largest > 0 && cell < cells; cell++)
        excess[cell] =
            indicator[cell] <= spared ? -INFINITY : log2(fmax(indicator[cell] / largest, negligible)) / (1 + rate);
    for (int trial = 1;; trial++) {
        NS_SCOPED ns_pool attempt = {0};
        ns_mesh next;
        const double threshold =
            cut_for_count(l, cells, excess, log2(negligible) / (1 + rate), cells + added, marks->cuts);
        NS_TRY(grade(pool, l, mesh, at_corner, corner_excess * largest * exp2((1 + rate) * threshold), marks));
        if (trial == TRIALS)
            return NS_OK;
        NS_TRY(ns_mesh_refine_marked(&attempt, mesh, (ns_refinement)l->c->adapt.refinement, marks, &next));
        const double grown = (double)ns_pair_size(&next, 2) / l->dofs;
        if (fabs(grown / growth - 1) < near_enough && grown >= least_growth)
            return NS_OK;
        added *= (growth - 1) / (grown - 1);
    }
}
