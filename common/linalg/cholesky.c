#include "cholesky.h"

#include "pack.h"

#include <cholmod.h>
#include <omp.h>

_Static_assert(sizeof(SuiteSparse_long) == sizeof(int64_t), "SuiteSparse's long interfaces must have 64-bit indices");

/* Below this many flops for each entry of L, CHOLMOD's simplicial code is faster than its supernodal one. */
static const double supernodal_flops_per_entry = 150;

typedef struct workspace {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_sparse *lower;
} workspace;

static void finish(void *object)
{
    workspace *w = object;
    cholmod_l_free_sparse(&w->lower, &w->common);
    cholmod_l_free_factor(&w->factor, &w->common);
    cholmod_l_finish(&w->common);
}

static ns_status start(ns_pool *pool, workspace **w)
{
    NS_NEW(pool, *w, 1);
    cholmod_l_start(&(*w)->common);
    (*w)->common.print = 0;
    (*w)->common.nmethods = 1; /* only the ordering that method[0] names */
    return ns_pool_defer(pool, finish, *w);
}

static ns_status checked(const workspace *w)
{
    if (w->common.status == CHOLMOD_OUT_OF_MEMORY || w->common.status == CHOLMOD_TOO_LARGE)
        return ns_out_of_memory();
    if (w->common.status == CHOLMOD_NOT_POSDEF)
        return ns_fail("a matrix that should be positive definite is not; look for degenerate cells in the mesh");
    return w->common.status < CHOLMOD_OK ? ns_fail("CHOLMOD failed with status %d", w->common.status) : NS_OK;
}

/* diag(scale) A diag(scale), or its pattern if `scale` is NULL. */
static ns_status convert(ns_pool *pool, const ns_matrix *a, const double *scale, cholmod_sparse *out)
{
    int64_t *column;
    double *value = NULL;
    NS_NEW(pool, column, a->start[a->rows]);
    if (scale)
        NS_NEW(pool, value, a->start[a->rows]);
    for (int i = 0; i < a->rows; i++)
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            column[e] = a->column[e];
            if (scale)
                value[e] = scale[i] * a->value[e] * scale[a->column[e]];
        }
    *out = (cholmod_sparse){.nrow = (size_t)a->rows,
                            .ncol = (size_t)a->rows,
                            .nzmax = (size_t)a->start[a->rows],
                            .p = a->start,
                            .i = column,
                            .x = value,
                            .stype = 1, /* symmetric, so rows serve as columns */
                            .itype = CHOLMOD_LONG,
                            .xtype = scale ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = 1,
                            .packed = 1};
    return NS_OK;
}

static void copy_order(const cholmod_factor *factor, int *order)
{
    for (size_t i = 0; i < factor->n; i++)
        order[i] = (int)((const int64_t *)factor->Perm)[i];
}

ns_status ns_cholesky_order(const ns_matrix *pattern, int *order)
{
    NS_SCOPED ns_pool scratch = {0};
    workspace *w = NULL;
    NS_TRY(start(&scratch, &w));
    cholmod_sparse graph;
    NS_TRY(convert(&scratch, pattern, NULL, &graph));
    w->common.supernodal = CHOLMOD_SIMPLICIAL; /* only the order is wanted, so no supernodes are sought */
    w->common.method[0].ordering = CHOLMOD_NESDIS;
    w->factor = cholmod_l_analyze(&graph, &w->common);
    if (w->common.status == CHOLMOD_NOT_INSTALLED) {
        w->common.method[0].ordering = CHOLMOD_AMD;
        w->factor = cholmod_l_analyze(&graph, &w->common);
    }
    NS_TRY(checked(w));
    copy_order(w->factor, order);
    return NS_OK;
}

/* Leaves L in w->lower, by columns, and its pivots in w->factor. */
static ns_status factorise(ns_pool *pool, workspace *w, const ns_ordered_matrix *m)
{
    cholmod_sparse matrix;
    int64_t *order;
    NS_TRY(convert(pool, m->a, m->scale, &matrix));
    NS_NEW(pool, order, m->a->rows);
    for (int k = 0; k < m->a->rows; k++)
        order[k] = m->order[k];
    w->common.method[0].ordering = CHOLMOD_GIVEN;
    w->common.postorder = false;
    w->common.final_ll = true; /* L L', not L D L' */
    w->common.supernodal_switch = supernodal_flops_per_entry;
    w->factor = cholmod_l_analyze_p(&matrix, order, NULL, 0, &w->common);
    NS_TRY(checked(w));
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0); /* its loops take four threads, whatever OMP_NUM_THREADS says */
    cholmod_l_factorize(&matrix, w->factor, &w->common);
    omp_set_max_active_levels(levels);
    NS_TRY(checked(w));
    const bool to_ll = true, to_supernodal = false, to_packed = true, to_monotonic = true;
    cholmod_l_change_factor(CHOLMOD_REAL, to_ll, to_supernodal, to_packed, to_monotonic, w->factor, &w->common);
    NS_TRY(checked(w));
    w->lower = cholmod_l_factor_to_sparse(w->factor, &w->common);
    return checked(w);
}

ns_status ns_cholesky_factorise(ns_pool *pool, const ns_ordered_matrix *m, ns_packed_factors *factors)
{
    NS_SCOPED ns_pool scratch = {0};
    workspace *w = NULL;
    NS_TRY(ns_packed_factors_create(pool, m->a->rows, factors));
    NS_TRY(start(&scratch, &w));
    NS_TRY(factorise(&scratch, w, m));
    copy_order(w->factor, factors->row_order);
    copy_order(w->factor, factors->column_order);
    NS_TRY(ns_packed_factors_schedule(pool, m, NULL, factors));
    const ns_long_matrix columns = {m->a->rows, w->lower->p, w->lower->i, w->lower->x};
    ns_triangle_part all = {.own = m->a->rows, .single = m->single};
    NS_TRY(ns_triangle_part_fill(&scratch, &columns, factors->row_scale, &all));
    cholmod_l_free_sparse(&w->lower, &w->common); /* before the strips take their memory */
    /* The columns of L are the rows of L'. */
    const ns_triangle_source lower = {.upper = false, .by_rows = false, .count = 1, .part = &all};
    const ns_triangle_source upper = {.upper = true, .by_rows = true, .count = 1, .part = &all};
    NS_TRY(ns_triangle_pack(pool, &factors->schedule, &lower, &factors->lower));
    return ns_triangle_pack(pool, &factors->schedule, &upper, &factors->upper);
}
