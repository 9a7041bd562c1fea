#include "dual_rows.h"

#include "ns/base/temporary.h"
#include "ns/flow/dual.h"

#include <errno.h>
#include <string.h>

struct ns_dual_rows {
    ns_pool *pool;
    const ns_record *record;
    int quantity;
    ns_history primal;
    ns_history_file *stored;
    ns_pair pair;
    FILE *spare;   /* NULL until the dual is solved again */
    off_t *offset; /* [levels] of each row in that; -1 for one that is not wanted */
};

ns_status ns_dual_rows_open(ns_pool *pool, const ns_record *r, int quantity, ns_history primal, ns_dual_rows **rows)
{
    NS_NEW(pool, *rows, 1);
    **rows = (ns_dual_rows){.pool = pool, .record = r, .quantity = quantity, .primal = primal};
    return ns_history_open(pool, r, (ns_fields){NS_FIELDS_DUAL, .quantity = quantity}, &(*rows)->stored);
}

static void close_file(void *file)
{
    fclose(file);
}

static ns_status cannot(const char *what)
{
    return ns_fail("cannot %s the dual's rows in a temporary file: %s; make room, or set TMPDIR", what,
                   strerror(errno));
}

static size_t row_bytes(const ns_dual_rows *rows)
{
    return (size_t)rows->pair.size * sizeof(double);
}

static ns_status write_row(void *context, int level, const double *row)
{
    const ns_dual_rows *rows = context;
    if (rows->offset[level] < 0)
        return NS_OK;
    if (fseeko(rows->spare, rows->offset[level], SEEK_SET) || fwrite(row, row_bytes(rows), 1, rows->spare) != 1)
        return cannot("write");
    return NS_OK;
}

static ns_status create_spare_file(ns_dual_rows *rows)
{
    const ns_record *r = rows->record;
    const char *path = NULL;
    NS_NEW(rows->pool, rows->offset, r->series.steps + 1);
    NS_TRY(ns_pair_create(rows->pool, &r->mesh, ns_dual_degree(&r->c), &rows->pair));
    NS_TRY(ns_temporary_name(rows->pool, "dual", &path));
    rows->spare = fopen(path, "w+b");
    if (!rows->spare)
        return cannot("put");
    ns_temporary_remove((void *)path);
    return ns_pool_defer(rows->pool, close_file, rows->spare);
}

static ns_status solve_again(ns_dual_rows *rows, int level, int every)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_record *r = rows->record;
    off_t used = 0;
    for (int n = 0; n <= r->series.steps; n++) {
        const bool wanted = n == level || n == level + 1 || n == r->series.steps || (every && n % every == 0);
        rows->offset[n] = wanted ? used : -1;
        used += wanted ? (off_t)row_bytes(rows) : 0;
    }
    ns_case view;
    NS_TRY(ns_case_of_dual(&scratch, &r->c, &r->series, rows->quantity, &r->findings[rows->quantity].peaks, 0, &view));
    ns_dual dual = {.c = &view, .fields = {.write = write_row, .context = rows}};
    const ns_dual_task task = {&r->boundary, &r->series, &(ns_log){"", .quiet = true}, rows->primal, 1, &dual};
    return ns_dual_solve(&task, &(ns_solver_counts){0});
}

ns_status ns_dual_rows_read(ns_dual_rows *rows, int level, int every, double *row)
{
    bool is_stored = false;
    NS_TRY(ns_history_has_row(rows->stored, level, &is_stored));
    if (is_stored)
        return ns_history_stream(rows->stored).read(rows->stored, level, row);
    const bool is_first = !rows->spare;
    if (is_first)
        NS_TRY(create_spare_file(rows));
    if (is_first || rows->offset[level] < 0)
        NS_TRY(solve_again(rows, level, every));
    if (fseeko(rows->spare, rows->offset[level], SEEK_SET) || fread(row, row_bytes(rows), 1, rows->spare) != 1)
        return cannot("read");
    ns_space_fill_copies(&rows->pair.velocity, rows->record->mesh.dim, row);
    ns_space_fill_copies(&rows->pair.pressure, 1, row + rows->pair.velocity_size);
    return NS_OK;
}
