#include "lu.h"

#include "blas.h"
#include "piece.h"

#include <omp.h>

enum {
    MIN_ROWS_TO_CUT = 5000, /* fewer are factorised too quickly to repay the extra work on a border */
    LEAF_DIVISOR = 6,       /* leaves are cut down to this fraction of the rows: enough pieces for a few threads */
    MAX_THICKNESS = 8,      /* thicker separators, as in three dimensions, cost more than threads save */
};

/* One way to cut the matrix, with a piece for each branch. */
typedef struct plan {
    ns_dissection tree;
    ns_piece piece[NS_MAX_BRANCHES];
} plan;

struct ns_lu_analysis {
    ns_pool *pool;
    plan *in_pieces, *whole; /* each NULL until it is needed */
};

ns_status ns_lu_analysis_create(ns_pool *pool, ns_lu_analysis **analysis)
{
    NS_NEW(pool, *analysis, 1);
    (*analysis)->pool = pool;
    return NS_OK;
}

static void free_numeric(void *object)
{
    plan *p = object;
    for (int b = 0; b < p->tree.count; b++)
        ns_piece_free_numeric(&p->piece[b]);
}

static void free_symbolic(void *object)
{
    plan *p = object;
    for (int b = 0; b < p->tree.count; b++)
        ns_pool_clear(&p->piece[b].symbolic);
}

static ns_status create_plan(ns_pool *pool, const ns_ordered_matrix *m, bool cut, plan **out)
{
    const ns_cut_rule rule = {NS_MAX(MIN_ROWS_TO_CUT, m->a->rows / LEAF_DIVISOR), MAX_THICKNESS};
    plan *p;
    NS_NEW(pool, p, 1);
    p->tree = ns_dissection_start(m->a->rows);
    NS_TRY(ns_pool_defer(pool, free_symbolic, p));
    if (cut)
        NS_TRY(ns_dissection_extend(&p->tree, m->a, m->order, m->order, rule));
    *out = p;
    return NS_OK;
}

typedef struct job {
    plan *plan;
    const ns_ordered_matrix *matrix;
    ns_status status[NS_MAX_BRANCHES];
} job;

/* A piece above an invalid one stays invalid, so the root tells of them all. */
static void factorise_branch(void *context, int b)
{
    job *j = context;
    const ns_branch *branch = &j->plan->tree.branch[b];
    const ns_piece *children = branch->child ? &j->plan->piece[branch->child] : NULL;
    if (children && !(children[0].valid && children[1].valid))
        return;
    j->status[b] = ns_piece_factorise(&j->plan->piece[b], j->matrix, branch, children);
    if (j->status[b])
        j->plan->piece[b].valid = false;
}

static ns_status factorise_pieces(plan *p, const ns_ordered_matrix *matrix)
{
    job j = {.plan = p, .matrix = matrix};
    const int threads = ns_blas_limit_threads();
    ns_dissection_walk(&p->tree, NS_LEAVES_FIRST, factorise_branch, &j);
    omp_set_num_threads(threads);
    return ns_status_first(p->tree.count, j.status);
}

/* An entry whose mirror image is not in the pattern may belong to no piece. */
static bool covers_matrix(const plan *p, const ns_matrix *a)
{
    int64_t entries = 0;
    for (int b = 0; b < p->tree.count; b++)
        entries += p->piece[b].entries;
    return entries == a->start[a->rows];
}

static void gather_pivots(const plan *p, ns_packed_factors *factors)
{
    for (int b = 0; b < p->tree.count; b++) {
        const ns_piece *piece = &p->piece[b];
        for (int k = 0; k < piece->own; k++) {
            factors->row_order[p->tree.branch[b].first + k] = piece->unknown[piece->row_order[k]];
            factors->column_order[p->tree.branch[b].first + k] = piece->unknown[piece->column_order[k]];
        }
    }
}

/* Joins the pieces' shares of L, or of U. Only now is it known where pivoting has put their borders' unknowns. */
static ns_status pack_triangle(ns_pool *pool, const plan *p, bool upper, ns_packed_factors *factors)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_triangle_part part[NS_MAX_BRANCHES];
    const int *pivot = upper ? factors->column_order : factors->row_order;
    int *position;
    NS_NEW(&scratch, position, factors->schedule.rows);
    for (int k = 0; k < factors->schedule.rows; k++)
        position[pivot[k]] = k;
    for (int b = 0; b < p->tree.count; b++) {
        const ns_piece *piece = &p->piece[b];
        int *border;
        NS_NEW(&scratch, border, piece->size - piece->own);
        for (int i = 0; i < piece->size - piece->own; i++)
            border[i] = position[ns_piece_border_unknown(piece, i)];
        part[b] = upper ? piece->upper : piece->lower;
        part[b].border = border;
    }
    const ns_triangle_source source = {.upper = upper, .by_rows = !upper, .count = p->tree.count, .part = part};
    return ns_triangle_pack(pool, &factors->schedule, &source, upper ? &factors->upper : &factors->lower);
}

/* Factorises by one plan. `pieces` receives their number, or 0 if the plan does not suit the matrix. */
static ns_status try_plan(ns_pool *pool, plan *p, const ns_ordered_matrix *m, ns_packed_factors *factors, int *pieces)
{
    NS_SCOPED ns_pool scratch = {0};
    *pieces = 0;
    NS_TRY(ns_pool_defer(&scratch, free_numeric, p));
    NS_TRY(factorise_pieces(p, m));
    if (!p->piece[0].valid || !covers_matrix(p, m->a))
        return NS_OK;
    *pieces = p->tree.count;
    gather_pivots(p, factors);
    NS_TRY(ns_packed_factors_schedule(pool, m, &p->tree, factors));
    NS_TRY(pack_triangle(pool, p, false, factors));
    return pack_triangle(pool, p, true, factors);
}

ns_status ns_lu_factorise(ns_pool *pool, ns_lu_analysis *analysis, const ns_ordered_matrix *m,
                          ns_packed_factors *factors, int *pieces)
{
    NS_TRY(ns_packed_factors_create(pool, m->a->rows, factors));
    if (!analysis->in_pieces)
        NS_TRY(create_plan(analysis->pool, m, true, &analysis->in_pieces));
    NS_TRY(try_plan(pool, analysis->in_pieces, m, factors, pieces));
    if (!*pieces && analysis->in_pieces->tree.count > 1) {
        if (!analysis->whole)
            NS_TRY(create_plan(analysis->pool, m, false, &analysis->whole));
        NS_TRY(try_plan(pool, analysis->whole, m, factors, pieces));
    }
    if (!*pieces)
        return ns_fail("a linear system is singular; the mesh may be too coarse to carry a flow, so refine it");
    return NS_OK;
}
