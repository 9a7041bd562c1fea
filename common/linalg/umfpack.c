/* UMFPACK reads compressed columns, so it factorises the transpose: P A' Q = L U, hence Q' A P' = U' L'. */
#include "factor_parts.h"

#include <umfpack.h>

static ns_status checked(SuiteSparse_long status)
{
    if (status == UMFPACK_ERROR_out_of_memory)
        return ns_out_of_memory();
    if (status == UMFPACK_WARNING_singular_matrix)
        return ns_fail("a linear system is singular; the mesh may be too coarse to carry a flow, so refine it");
    return status < UMFPACK_OK ? ns_fail("UMFPACK failed with status %ld", (long)status) : NS_OK;
}

static void free_symbolic(void *symbolic)
{
    umfpack_dl_free_symbolic(&symbolic);
}

static void free_numeric(void *numeric)
{
    umfpack_dl_free_numeric(&numeric);
}

static ns_status read_pivots(ns_factor *factor, int rows, void *numeric)
{
    NS_SCOPED ns_pool scratch = {0};
    int64_t *p, *q;
    NS_NEW(&scratch, p, rows);
    NS_NEW(&scratch, q, rows);
    NS_TRY(checked(umfpack_dl_get_numeric(NULL, NULL, NULL, NULL, NULL, NULL, p, q, NULL, NULL, NULL, numeric)));
    for (int i = 0; i < rows; i++)
        factor->row_order[i] = (int)q[i], factor->column_order[i] = (int)p[i];
    return NS_OK;
}

/* One triangle at a time, in the same room: the copies are the largest thing in memory. */
static ns_status read_triangles(ns_factor *factor, int rows, void *numeric)
{
    NS_SCOPED ns_pool scratch = {0};
    SuiteSparse_long l_entries, u_entries, unused[3];
    NS_TRY(checked(umfpack_dl_get_lunz(&l_entries, &u_entries, &unused[0], &unused[1], &unused[2], numeric)));
    int64_t *start, *index;
    double *value;
    NS_NEW(&scratch, start, rows + 1);
    NS_NEW(&scratch, index, NS_MAX(l_entries, u_entries));
    NS_NEW(&scratch, value, NS_MAX(l_entries, u_entries));
    const bool single = factor->kind == NS_FACTOR_LU_SINGLE;
    NS_TRY(
        checked(umfpack_dl_get_numeric(NULL, NULL, NULL, start, index, value, NULL, NULL, NULL, NULL, NULL, numeric)));
    const ns_triangle_source lower = {.by_rows = true, .start = start, .index = index, .value = value};
    NS_TRY(ns_triangle_pack(&factor->numeric, &factor->schedule, &lower, single, &factor->lower));
    NS_TRY(
        checked(umfpack_dl_get_numeric(start, index, value, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, numeric)));
    const ns_triangle_source upper = {.upper = true, .start = start, .index = index, .value = value};
    return ns_triangle_pack(&factor->numeric, &factor->schedule, &upper, single, &factor->upper);
}

ns_status ns_umfpack_factorise(ns_factor *factor, const ns_long_matrix *a)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_matrix *pattern = a->pattern;
    double control[UMFPACK_CONTROL];
    umfpack_dl_defaults(control);
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    control[UMFPACK_SINGLETONS] = 0;
    control[UMFPACK_ALLOC_INIT] = -4.0 * (double)pattern->start[pattern->rows]; /* its own guess is far too large */
    if (!factor->symbolic) {
        NS_TRY(checked(umfpack_dl_qsymbolic(pattern->rows, pattern->rows, pattern->start, a->column, NULL, a->order,
                                            &factor->symbolic, control, NULL)));
        NS_TRY(ns_pool_defer(&factor->lasting, free_symbolic, factor->symbolic));
    }
    void *numeric = NULL;
    const SuiteSparse_long status =
        umfpack_dl_numeric(pattern->start, a->column, a->value, factor->symbolic, &numeric, control, NULL);
    NS_TRY(ns_pool_defer(&scratch, free_numeric, numeric));
    NS_TRY(checked(status));
    ns_pool_clear(a->pool);
    NS_TRY(read_pivots(factor, pattern->rows, numeric));
    NS_TRY(ns_schedule_create(&factor->numeric, pattern, factor->row_order, factor->column_order, &factor->schedule));
    return read_triangles(factor, pattern->rows, numeric);
}
