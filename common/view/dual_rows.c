#include "dual_rows.h"

#include "ns/base/temporary.h"
#include "ns/flow/dual.h"

#include <errno.h>
#include <string.h>

typedef struct ns_spare_rows {
    FILE *file;
    size_t bytes;  /* in a row */
    off_t *offset; /* [levels] of each in the file; -1 for one that is not wanted */
} spare_rows;

static void close_file(void *file)
{
    fclose(file);
}

static ns_status cannot(const char *what)
{
    return ns_fail("cannot %s the dual's rows in a temporary file: %s; make room, or set TMPDIR", what,
                   strerror(errno));
}

static ns_status write_row(void *context, int level, const double *row)
{
    const spare_rows *spare = context;
    if (spare->offset[level] < 0)
        return NS_OK;
    return fseeko(spare->file, spare->offset[level], SEEK_SET) || fwrite(row, spare->bytes, 1, spare->file) != 1
               ? cannot("write")
               : NS_OK;
}

static ns_status create_spare_rows(ns_snapshot *s)
{
    const char *path = NULL;
    NS_NEW(s->pool, s->spare, 1);
    NS_NEW(s->pool, s->spare->offset, s->levels);
    s->spare->bytes = (size_t)s->dual_pair.size * sizeof(double);
    NS_TRY(ns_temporary_name(s->pool, "dual", &path));
    s->spare->file = fopen(path, "w+b");
    if (!s->spare->file)
        return cannot("put");
    ns_temporary_remove((void *)path);
    return ns_pool_defer(s->pool, close_file, s->spare->file);
}

static ns_status solve_again(ns_snapshot *s, int level)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_record *r = s->record;
    off_t used = 0;
    for (int n = 0; n < s->levels; n++) {
        const bool wanted = n == level || n == level + 1 || n == s->levels - 1 || (s->every && n % s->every == 0);
        s->spare->offset[n] = wanted ? used : -1;
        used += wanted ? (off_t)s->spare->bytes : 0;
    }
    ns_case view;
    NS_TRY(ns_case_of_dual(&scratch, &r->c, &r->series, s->quantity, &r->findings[s->quantity].peaks, 0, &view));
    ns_dual dual = {.c = &view, .fields = {.write = write_row, .context = s->spare}};
    const ns_dual_task task = {&r->boundary, &r->series, &(ns_log){"", .quiet = true}, ns_history_stream(s->primal), 1,
                               &dual};
    return ns_dual_solve(&task, &(ns_solver_counts){0});
}

ns_status ns_read_dual_row(ns_snapshot *s, int level, double *row)
{
    bool stored = false;
    NS_TRY(ns_history_has_row(s->dual, level, &stored));
    if (stored)
        return ns_history_stream(s->dual).read(s->dual, level, row);
    const bool is_first = !s->spare;
    if (is_first)
        NS_TRY(create_spare_rows(s));
    if (is_first || s->spare->offset[level] < 0)
        NS_TRY(solve_again(s, level));
    if (fseeko(s->spare->file, s->spare->offset[level], SEEK_SET) ||
        fread(row, s->spare->bytes, 1, s->spare->file) != 1)
        return cannot("read");
    if (s->record->mesh.periodic.partner) {
        NS_SCOPED ns_pool scratch = {0};
        ns_pair pair;
        NS_TRY(ns_pair_create(&scratch, &s->record->mesh, ns_dual_degree(&s->record->c), &pair));
        ns_space_fill_copies(&pair.velocity, pair.mesh->dim, row);
        ns_space_fill_copies(&pair.pressure, 1, row + pair.velocity_size);
    }
    return NS_OK;
}
