#include "factor_parts.h"

#include <cholmod.h>
#include <omp.h>

_Static_assert(sizeof(SuiteSparse_long) == sizeof(int64_t), "SuiteSparse's long interfaces must have 64-bit indices");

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
    (*w)->common.nmethods = 1;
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
                            .stype = 1,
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

ns_status ns_order_dissect(const ns_matrix *pattern, int *order)
{
    NS_SCOPED ns_pool scratch = {0};
    workspace *w = NULL;
    NS_TRY(start(&scratch, &w));
    cholmod_sparse graph;
    NS_TRY(convert(&scratch, pattern, NULL, &graph));
    w->common.supernodal = CHOLMOD_SIMPLICIAL;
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

ns_status ns_cholmod_factorise(ns_factor *factor, const ns_matrix *a)
{
    NS_SCOPED ns_pool scratch = {0};
    workspace *w = NULL;
    NS_TRY(start(&scratch, &w));
    cholmod_sparse matrix;
    int64_t *order;
    NS_TRY(convert(&scratch, a, factor->scale, &matrix));
    NS_NEW(&scratch, order, a->rows);
    for (int k = 0; k < a->rows; k++)
        order[k] = factor->order[k];
    w->common.method[0].ordering = CHOLMOD_GIVEN;
    w->common.postorder = 0;
    w->common.final_ll = 1;
    w->common.supernodal_switch = 150; /* below that many flops per entry, the simplicial code is the faster */
    w->factor = cholmod_l_analyze_p(&matrix, order, NULL, 0, &w->common);
    NS_TRY(checked(w));
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0); /* its loops take four threads, whatever OMP_NUM_THREADS says */
    cholmod_l_factorize(&matrix, w->factor, &w->common);
    omp_set_max_active_levels(levels);
    NS_TRY(checked(w));
    cholmod_l_change_factor(CHOLMOD_REAL, 1, 0, 1, 1, w->factor, &w->common);
    NS_TRY(checked(w));
    w->lower = cholmod_l_factor_to_sparse(w->factor, &w->common);
    NS_TRY(checked(w));
    copy_order(w->factor, factor->row_order);
    copy_order(w->factor, factor->column_order);
    ns_factor_scale_pivots(factor, a->rows);
    NS_TRY(ns_schedule_create(&factor->numeric, a, factor->row_order, factor->column_order, NULL, &factor->schedule));
    ns_triangle_part all = {.own = a->rows, .single = factor->kind == NS_FACTOR_CHOLESKY_SINGLE};
    NS_TRY(ns_triangle_part_fill(&scratch, &(ns_long_matrix){a->rows, w->lower->p, w->lower->i, w->lower->x},
                                 factor->row_scale, &all));
    cholmod_l_free_sparse(&w->lower, &w->common);
    NS_TRY(ns_triangle_pack(&factor->numeric, &factor->schedule, &(ns_triangle_source){false, false, 1, &all},
                            &factor->lower));
    return ns_triangle_pack(&factor->numeric, &factor->schedule, &(ns_triangle_source){true, true, 1, &all},
                            &factor->upper);
}
