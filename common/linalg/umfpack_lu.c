/* UMFPACK reads compressed columns, so it factorises the transpose: P A' Q = L U, hence Q' A P' = U' L'. */
#include "umfpack_lu.h"

#include <umfpack.h>

/* UMFPACK's first block of memory, in its units for each entry of the matrix. Its own guess is far too large, and it
 * enlarges a block that proves too small. */
static const double initial_units_per_entry = 4;

static ns_status checked(SuiteSparse_long status)
{
    if (status == UMFPACK_ERROR_out_of_memory)
        return ns_out_of_memory();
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

static void set_controls(const ns_long_matrix *a, double control[UMFPACK_CONTROL])
{
    umfpack_dl_defaults(control);
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC; /* it keeps the given order, and prefers diagonal pivots */
    control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;            /* the matrix is equilibrated already */
    control[UMFPACK_SINGLETONS] = 0;                        /* they would be moved to the front of the order */
    /* A negative value is a size, and a positive one a share of its guess. */
    control[UMFPACK_ALLOC_INIT] = -initial_units_per_entry * (double)a->start[a->lines];
}

ns_status ns_umfpack_analyse(ns_pool *pool, const ns_long_matrix *a, const int64_t *order, void **analysis)
{
    double control[UMFPACK_CONTROL];
    void *symbolic = NULL;
    set_controls(a, control);
    NS_TRY(
        checked(umfpack_dl_qsymbolic(a->lines, a->lines, a->start, a->index, NULL, order, &symbolic, control, NULL)));
    NS_TRY(ns_pool_defer(pool, free_symbolic, symbolic));
    *analysis = symbolic;
    return NS_OK;
}

ns_status ns_umfpack_factorise(ns_pool *pool, ns_pool *scratch, void *analysis, const ns_long_matrix *a,
                               ns_umfpack_lu *lu)
{
    double control[UMFPACK_CONTROL];
    void *numeric = NULL;
    set_controls(a, control);
    const SuiteSparse_long status = umfpack_dl_numeric(a->start, a->index, a->value, analysis, &numeric, control, NULL);
    NS_TRY(ns_pool_defer(scratch, free_numeric, numeric));
    NS_TRY(checked(status));
    *lu = (ns_umfpack_lu){.rows = a->lines, .numeric = status == UMFPACK_WARNING_singular_matrix ? NULL : numeric};
    NS_NEW(pool, lu->row_order, lu->rows);
    NS_NEW(pool, lu->column_order, lu->rows);
    return checked(umfpack_dl_get_numeric(NULL, NULL, NULL, NULL, NULL, NULL, lu->column_order, lu->row_order, NULL,
                                          NULL, NULL, numeric));
}

ns_status ns_umfpack_triangle(ns_pool *pool, const ns_umfpack_lu *lu, bool upper, ns_long_matrix *t)
{
    SuiteSparse_long l_entries, u_entries, unused[3];
    NS_TRY(checked(umfpack_dl_get_lunz(&l_entries, &u_entries, &unused[0], &unused[1], &unused[2], lu->numeric)));
    t->lines = lu->rows;
    NS_NEW(pool, t->start, lu->rows + 1);
    t->index = ns_pool_reserve(pool, upper ? l_entries : u_entries, sizeof *t->index);
    t->value = ns_pool_reserve(pool, upper ? l_entries : u_entries, sizeof *t->value);
    if (!t->index || !t->value)
        return ns_out_of_memory();
    /* Our U is the transpose of its L, and our L of its U. It skips the one whose arrays are NULL. */
    const ns_long_matrix none = {0}, *l = upper ? t : &none, *u = upper ? &none : t;
    return checked(umfpack_dl_get_numeric(l->start, l->index, l->value, u->start, u->index, u->value, NULL, NULL, NULL,
                                          NULL, NULL, lu->numeric));
}
