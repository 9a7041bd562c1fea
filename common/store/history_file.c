#include "ns/store/history_file.h"

#include "layout.h"

#include "h5_shared.h"
#include "history_field.h"
#include "ns/base/path.h"
#include "ns/flow/replay.h"
#include "ns/linalg/vector.h"
#include "ns/store/h5.h"
#include "pieces.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

struct ns_history_file {
    ns_pool handles;
    ns_h5 *h5;
    ns_spread spread; /* of a row */
    int count;
    ns_history_field field[2];
    const ns_record *record;
    ns_fields fields;
    bool summed;       /* whether the rows that are read go into the checksum */
    int opening;       /* the level that a thinned dual stores besides the first */
    ns_replay *replay; /* of a thinned primal that is being read */
    uint64_t checksum; /* a sum of the rows' hashes, so their order does not matter */
    double density;    /* by which the file's pressure exceeds the solvers'; 1 for a dual */
    double *stored;    /* [width] a row as the file has it; NULL if that is as the solvers have it */
    ns_pair periodic;  /* on a periodic mesh the fields' pair, whose copies the file has filled in */
};

static ns_status read_stored(void *context, int level, double *row);

static void close_handles(void *history)
{
    ns_pool_clear(&((ns_history_file *)history)->handles);
}

static int degree_of(const ns_record *r, ns_fields fields)
{
    return fields.kind == NS_FIELDS_PRIMAL ? 2 : ns_dual_degree(&r->c);
}

/* The datasets that make up a row of these fields, and their shapes. It opens none of them. */
static ns_status describe(ns_pool *pool, ns_h5 *h5, const ns_record *r, ns_fields fields, ns_history_file **history)
{
    ns_history_file *h;
    NS_NEW(pool, h, 1);
    *history = h;
    h->h5 = h5;
    h->record = r;
    h->fields = fields;
    h->summed = fields.kind == NS_FIELDS_PRIMAL;
    h->opening = fields.thinned ? ns_opening_level(r, fields.quantity) : 0;
    const ns_mesh *mesh = r->part.mesh;
    const bool has_pressure = fields.kind != NS_FIELDS_REACTION;
    h->spread = ns_state_spread(mesh, degree_of(r, fields));
    if (!has_pressure)
        NS_TRY(ns_reaction_spread(pool, &r->part, &h->spread));
    const char *group = fields.kind == NS_FIELDS_PRIMAL ? "/primal" : "/dual", *vectors = NULL, *scalars = NULL;
    if (fields.dual)
        NS_TRY(ns_format(pool, &group, "/dual/rival-%d", fields.dual));
    NS_TRY(
        ns_format(pool, &vectors, "%s",
                  ns_object_of(fields.quantity, group, (const char *[]){"/U", "/Z", "/reaction"}[fields.kind]).text));
    NS_TRY(ns_format(pool, &scalars, "%s",
                     ns_object_of(fields.quantity, group, fields.kind == NS_FIELDS_PRIMAL ? "/P" : "/Y").text));
    if (ns_spread_whole_size(&h->spread))
        NS_TRY(ns_field_describe(pool, &h->handles, h5, vectors, h->spread.field[0], true, &h->field[h->count++]));
    if (has_pressure)
        NS_TRY(ns_field_describe(pool, &h->handles, h5, scalars, h->spread.field[1], false, &h->field[h->count++]));
    h->density = fields.kind == NS_FIELDS_PRIMAL ? r->c.flow.density : 1;
    if (h5->writing && has_pressure && mesh->periodic.partner)
        NS_TRY(ns_pair_create(pool, mesh, degree_of(r, fields), &h->periodic));
    if (h->density != 1 || h->periodic.mesh)
        NS_NEW(pool, h->stored, h->spread.size);
    return ns_pool_defer(pool, close_handles, h);
}

/* For other readers: where the nodes are. */
static ns_status write_nodes(ns_h5 *h5, const ns_record *r, ns_fields fields)
{
    NS_SCOPED ns_pool scratch = {0};
    const int dim = r->mesh.dim;
    ns_space space;
    double(*x)[3] = NULL, *packed;
    NS_TRY(ns_space_create(&scratch, r->part.mesh, degree_of(r, fields), &space));
    NS_TRY(ns_space_positions(&scratch, &space, &x));
    const ns_spread spread = ns_space_spread(&space, dim);
    NS_NEW(&scratch, packed, spread.size);
    for (int i = 0; i < spread.size; i++)
        packed[i] = x[i / dim][i % dim];
    return ns_write_vector(h5, fields.kind == NS_FIELDS_PRIMAL ? "/primal/nodes" : "/dual/nodes", &spread, dim, packed);
}

ns_status ns_history_create(ns_pool *pool, ns_h5 *file, const ns_record *r, ns_fields fields, int rows,
                            ns_history_file **history)
{
    NS_TRY(describe(pool, file, r, fields, history));
    ns_history_file *h = *history;
    for (int i = 0; i < h->count; i++) /* a whole dual's rows that are not written read as zeros */
        NS_TRY(ns_field_create(&h->field[i], rows, h->summed || fields.thinned));
    return fields.kind == NS_FIELDS_REACTION || fields.quantity || fields.dual ? NS_OK : write_nodes(file, r, fields);
}

static ns_status open_fields(ns_history_file *h, int rows, bool exactly)
{
    for (int i = 0; i < h->count; i++)
        NS_TRY(ns_field_open(&h->field[i], rows, exactly));
    return NS_OK;
}

static ns_status changed(const char *primal, const ns_record *r)
{
    return ns_fail("the primal history in %s has changed since %s was made from it; run ns-dual again", primal,
                   r->file->name);
}

/* The file that holds a record's primal history. */
static ns_status follow_link(ns_pool *pool, const ns_record *r, ns_h5 **holder)
{
    H5L_info_t link;
    *holder = r->file;
    NS_TRY(ns_h5_check(r->file, H5Lget_info(r->file->file, "/primal", &link, r->file->access), "/primal"));
    if (link.type != H5L_TYPE_EXTERNAL)
        return NS_OK;
    char *value;
    const char *name = "", *path = NULL;
    NS_NEW(pool, value, (ptrdiff_t)link.u.val_size + 2);
    NS_TRY(
        ns_h5_check(r->file, H5Lget_val(r->file->file, "/primal", value, link.u.val_size, r->file->access), "/primal"));
    NS_TRY(ns_h5_check(r->file, H5Lunpack_elink_val(value, link.u.val_size, NULL, &name, NULL), "/primal"));
    /* The link is relative to the dual's own file, which may also be on standard input by a redirection. */
    char *real = r->path ? realpath(r->path, NULL) : realpath("/dev/stdin", NULL);
    NS_TRY(ns_pool_defer(pool, free, real));
    struct stat status;
    NS_TRY(ns_path_beside(pool, real && !stat(real, &status) && S_ISREG(status.st_mode) ? real : "", name, &path));
    if (stat(path, &status) || !S_ISREG(status.st_mode))
        return ns_fail(
            "the primal history of %s is missing: it links to %s; put that file back%s, or run ns-primal and "
            "ns-dual again",
            r->file->name, path, r->path ? "" : ", name the dual's file instead of piping it");
    uint64_t fingerprint = 0;
    NS_TRY(ns_h5_open(pool, path, path, holder));
    if (ns_h5_has(*holder, "/primal_fingerprint", true))
        NS_TRY(ns_h5_hash(*holder, "/primal_fingerprint", &fingerprint));
    return fingerprint == r->fingerprint ? NS_OK : changed(path, r);
}

ns_status ns_history_open(ns_pool *pool, const ns_record *r, ns_fields fields, ns_history_file **history)
{
    ns_h5 *holder = r->file;
    if (fields.kind == NS_FIELDS_PRIMAL)
        NS_TRY(follow_link(pool, r, &holder));
    NS_TRY(describe(pool, holder, r, fields, history));
    if (fields.kind == NS_FIELDS_PRIMAL && r->series.kept)
        NS_TRY(ns_replay_create(pool, &r->part, &r->series, (ns_history){.read = read_stored, .context = *history},
                                &(*history)->replay));
    return open_fields(*history,
                       fields.kind == NS_FIELDS_REACTION ? ns_series_intervals(&r->series) : r->series.steps + 1, true);
}

/* A whole dual's rows of zeros, as after its window, take no room. */
static bool is_left_out(const ns_history_file *h, const double *row)
{
    if (h->fields.kind == NS_FIELDS_PRIMAL || h->fields.thinned)
        return false;
    return ns_spread_max(&h->spread, row) == 0;
}

static ns_status read_stored(void *context, int level, double *row)
{
    ns_history_file *h = context;
    uint64_t hash = 0;
    for (int i = 0; i < h->count; i++)
        NS_TRY(ns_field_read(&h->field[i], level, row + ns_spread_start(&h->spread, i), h->summed ? &hash : NULL));
    if (h->summed && !h->h5->writing && !is_left_out(h, row))
        h->checksum += h->record->has_old_checksum
                           ? ns_hash((uint64_t)level, row, h->spread.size * (ptrdiff_t)sizeof *row)
                           : ns_team_sum_hash(ns_spread_team(&h->spread), hash);
    for (int i = ns_spread_start(&h->spread, 1); h->density != 1 && i < h->spread.size; i++)
        row[i] /= h->density;
    return NS_OK;
}

static const double *as_stored(const ns_history_file *h, const double *row)
{
    if (!h->stored)
        return row;
    for (int i = 0; i < h->spread.size; i++)
        h->stored[i] = i < ns_spread_start(&h->spread, 1) ? row[i] : h->density * row[i];
    if (h->periodic.mesh) {
        ns_space_fill_copies(&h->periodic.velocity, h->periodic.mesh->dim, h->stored);
        ns_space_fill_copies(&h->periodic.pressure, 1, h->stored + h->periodic.velocity_size);
    }
    return h->stored;
}

static ns_status write_row(void *context, int level, const double *row)
{
    ns_history_file *h = context;
    for (int i = 0; i < h->count; i++)
        NS_TRY(ns_field_begin(&h->field[i]));
    if (is_left_out(h, row) || (h->fields.thinned && level != 0 && level != h->opening))
        return NS_OK;
    row = as_stored(h, row);
    uint64_t hash = 0;
    for (int i = 0; i < h->count; i++)
        NS_TRY(ns_field_write(&h->field[i], level, row + ns_spread_start(&h->spread, i), &hash));
    h->checksum += ns_team_sum_hash(ns_spread_team(&h->spread), hash);
    return NS_OK;
}

static ns_status read_row(void *context, int level, double *row)
{
    const ns_history_file *h = context;
    return h->replay ? ns_replay_stream(h->replay).read(h->replay, level, row) : read_stored(context, level, row);
}

ns_status ns_history_has_row(ns_history_file *h, int level, bool *has)
{
    return ns_field_has_row(h->field, level, has);
}

void ns_history_recall(ns_history_file *h, ns_memento *memento)
{
    NS_RECALL_ONE(memento, h->checksum);
    if (h->replay)
        ns_replay_forget(h->replay);
}

ns_status ns_history_salvage(const char *path, ns_history_file *to, int first, int last, const int *kept, bool copy,
                             uint64_t *sum)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_h5 *file = NULL;
    ns_history_file *from = NULL;
    double *row;
    last -= to->fields.kind == NS_FIELDS_REACTION; /* which has no row for the end time */
    while (kept && last > first && !kept[last])
        last--;
    const ns_team *team = ns_spread_team(&to->spread);
    NS_TRY(ns_team_agree(team, ns_h5_open(&scratch, path, path, &file)));
    NS_TRY(describe(&scratch, file, to->record, to->fields, &from));
    NS_TRY(ns_team_agree(team, open_fields(from, last + 1, false)));
    NS_NEW(&scratch, row, from->spread.size);
    from->summed = true;
    for (int level = first; level <= last; level++) {
        if ((kept && !kept[level]) || (to->fields.thinned && level != to->opening))
            continue;
        NS_TRY(read_stored(from, level, row));
        if (copy)
            NS_TRY(write_row(to, level, row));
    }
    *sum += from->checksum;
    return NS_OK;
}

ns_history ns_history_stream(ns_history_file *history)
{
    return (ns_history){read_row, write_row, history};
}

double ns_history_row_bytes(const ns_history_file *history)
{
    return (double)ns_spread_whole_size(&history->spread) * sizeof(double);
}

uint64_t ns_history_checksum(const ns_history_file *history)
{
    return history->checksum;
}

ns_status ns_history_finish(ns_history_file *h)
{
    for (int i = 0; i < h->count; i++)
        NS_TRY(ns_field_finish(&h->field[i]));
    NS_TRY(ns_h5_flush(h->h5));
    ns_pool_clear(&h->handles);
    return NS_OK;
}

static ns_status link_primal(ns_h5 *to, void *record)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_record *primal = record;
    if (!primal->path || !to->output->path)
        return ns_h5_check(to, H5Ocopy(primal->file->file, "/primal", to->file, "/primal", H5P_DEFAULT, H5P_DEFAULT),
                           "/primal");
    const char *relative = NULL;
    NS_TRY(ns_relative_path(&scratch, to->output->path, primal->path, &relative));
    return ns_h5_check(to, H5Lcreate_external(relative, "/primal", to->file, "/primal", H5P_DEFAULT, H5P_DEFAULT),
                       "/primal");
}

ns_status ns_history_link_primal(const ns_writer *writer, const ns_record *primal)
{
    return ns_h5_on_leader(writer->file, link_primal, (void *)primal);
}

/* The old checksum takes a whole row at once. So ranks have only the fingerprint, which the link was held to. */
ns_status ns_history_verify(const ns_history_file *primal, const ns_record *r)
{
    if (r->has_old_checksum && r->team)
        return NS_OK;
    return primal->checksum == r->checksum ? NS_OK : changed(primal->h5->name, r);
}
