/* LU factors, in pieces that threads compute side by side. The pieces depend on the matrix alone. If one of them needs
 * a pivot from another, the matrix is factorised whole. */
#include "blas.h"
#include "factor_parts.h"
#include "piece.h"

#include <omp.h>

typedef struct ns_lu_plan {
    ns_dissection tree;
    ns_piece piece[NS_MOST_BRANCHES];
} plan;

typedef struct job {
    plan *plan;
    ns_ordered_matrix matrix;
    ns_status status[NS_MOST_BRANCHES];
} job;

static void forget_factors(void *object)
{
    plan *p = object;
    for (int b = 0; b < p->tree.count; b++)
        ns_piece_forget(&p->piece[b]);
}

static void release(void *object)
{
    plan *p = object;
    for (int b = 0; b < p->tree.count; b++)
        ns_pool_clear(&p->piece[b].lasting);
}

static ns_status create_plan(ns_factor *factor, const ns_matrix *a, bool whole, plan **out)
{
    enum { SMALLEST_CUT = 5000, BRANCHES = 6 };
    enum { THICKEST = 8 }; /* thicker borders, as in three dimensions, cost more than threads save */
    plan *p;
    NS_NEW(&factor->lasting, p, 1);
    p->tree = ns_dissection_start(a->rows);
    NS_TRY(ns_pool_defer(&factor->lasting, release, p));
    if (!whole)
        NS_TRY(ns_dissection_extend(&p->tree, a, factor->order, factor->order,
                                    (ns_cut_rule){NS_MAX(SMALLEST_CUT, a->rows / BRANCHES), THICKEST}));
    *out = p;
    return NS_OK;
}

static void factorise_branch(void *context, int b)
{
    job *j = context;
    const ns_branch *branch = &j->plan->tree.branch[b];
    const ns_piece *children = branch->child ? &j->plan->piece[branch->child] : NULL;
    if (children && !(children[0].sound && children[1].sound))
        return;
    j->status[b] = ns_piece_factorise(&j->plan->piece[b], &j->matrix, branch, children);
    j->plan->piece[b].sound &= !j->status[b];
}

static ns_status factorise_pieces(plan *p, const ns_ordered_matrix *matrix)
{
    job j = {.plan = p, .matrix = *matrix};
    const int threads = ns_blas_limit_threads();
    ns_dissection_walk(&p->tree, true, factorise_branch, &j);
    omp_set_num_threads(threads);
    return ns_status_first(p->tree.count, j.status);
}

static void read_pivots(ns_factor *factor, const plan *p)
{
    for (int b = 0; b < p->tree.count; b++) {
        const ns_piece *piece = &p->piece[b];
        for (int k = 0; k < piece->own; k++) {
            factor->row_order[p->tree.branch[b].first + k] = piece->unknown[piece->row_order[k]];
            factor->column_order[p->tree.branch[b].first + k] = piece->unknown[piece->column_order[k]];
        }
    }
}

static ns_status pack(ns_factor *factor, const plan *p, bool upper)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_triangle_part part[NS_MOST_BRANCHES];
    const int *pivot = upper ? factor->column_order : factor->row_order;
    int *turn;
    NS_NEW(&scratch, turn, factor->schedule.rows);
    for (int k = 0; k < factor->schedule.rows; k++)
        turn[pivot[k]] = k;
    for (int b = 0; b < p->tree.count; b++) {
        const ns_piece *piece = &p->piece[b];
        int *border;
        NS_NEW(&scratch, border, piece->size - piece->own);
        for (int k = piece->own; k < piece->size; k++)
            border[k - piece->own] = turn[piece->unknown[piece->order[k]]];
        part[b] = piece->triangle[upper];
        part[b].border = border;
    }
    const ns_triangle_source source = {upper, !upper, p->tree.count, part};
    return ns_triangle_pack(&factor->numeric, &factor->schedule, &source, upper ? &factor->upper : &factor->lower);
}

static ns_status attempt(ns_factor *factor, const ns_ordered_matrix *m, bool whole, bool *sound)
{
    NS_SCOPED ns_pool scratch = {0};
    if (!factor->plan[whole])
        NS_TRY(create_plan(factor, m->a, whole, &factor->plan[whole]));
    plan *p = factor->plan[whole];
    NS_TRY(ns_pool_defer(&scratch, forget_factors, p));
    NS_TRY(factorise_pieces(p, m));
    int64_t entries = 0;
    for (int b = 0; b < p->tree.count; b++)
        entries += p->piece[b].entries;
    *sound =
        p->piece[0].sound && entries == m->a->start[m->a->rows]; /* an unsymmetric pattern may slip between pieces */
    if (!*sound)
        return NS_OK;
    factor->pieces = p->tree.count;
    read_pivots(factor, p);
    ns_factor_scale_pivots(factor, m->a->rows);
    NS_TRY(ns_schedule_create(&factor->numeric, m->a, factor->row_order, factor->column_order, &p->tree,
                              &factor->schedule));
    NS_TRY(pack(factor, p, false));
    return pack(factor, p, true);
}

ns_status ns_lu_factorise(ns_factor *factor, const ns_matrix *a)
{
    NS_SCOPED ns_pool scratch = {0};
    int *turn;
    NS_NEW(&scratch, turn, a->rows);
    for (int k = 0; k < a->rows; k++)
        turn[factor->order[k]] = k;
    const ns_ordered_matrix m = {a, factor->scale, factor->kind == NS_FACTOR_LU_SINGLE, factor->order, turn};
    bool sound = false;
    NS_TRY(attempt(factor, &m, false, &sound));
    if (!sound && factor->plan[0]->tree.count > 1)
        NS_TRY(attempt(factor, &m, true, &sound));
    return sound ? NS_OK
                 : ns_fail("a linear system is singular; the mesh may be too coarse to carry a flow, so refine it");
}
