#include "ns/store/history_file.h"

#include "layout.h"

#include "ns/base/path.h"
#include "ns/flow/replay.h"
#include "ns/linalg/vector.h"
#include "ns/store/h5.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

typedef struct field {
    const char *object;
    int rank, width; /* width: the numbers in a row */
    hsize_t shape[3];
    hid_t dataset, space, row_space;
} field;

struct ns_history_file {
    ns_pool handles;
    const ns_h5 *h5;
    int count, rows, width;
    field field[2];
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

/* The datasets that make up a row of these fields, and their shapes. It opens none of them. */
static ns_status describe(ns_pool *pool, const ns_h5 *h5, const ns_record *r, ns_fields fields,
                          ns_history_file **history)
{
    ns_history_file *h;
    NS_NEW(pool, h, 1);
    *history = h;
    h->h5 = h5;
    h->record = r;
    h->fields = fields;
    h->summed = fields.kind == NS_FIELDS_PRIMAL;
    h->opening = fields.thinned ? ns_opening_level(r, fields.quantity) : 0;
    const int dim = r->mesh.dim, degree = fields.kind == NS_FIELDS_PRIMAL ? 2 : ns_dual_degree(&r->c);
    int width = dim * ns_space_count(&r->mesh, degree);
    if (fields.kind == NS_FIELDS_REACTION)
        NS_TRY(ns_reaction_size(&r->boundary, &width));
    const char *group = fields.kind == NS_FIELDS_PRIMAL ? "/primal" : "/dual", *vectors = NULL, *scalars = NULL;
    if (fields.dual)
        NS_TRY(ns_format(pool, &group, "/dual/rival-%d", fields.dual));
    NS_TRY(
        ns_format(pool, &vectors, "%s",
                  ns_object_of(fields.quantity, group, (const char *[]){"/U", "/Z", "/reaction"}[fields.kind]).text));
    NS_TRY(ns_format(pool, &scalars, "%s",
                     ns_object_of(fields.quantity, group, fields.kind == NS_FIELDS_PRIMAL ? "/P" : "/Y").text));
    if (width)
        h->field[h->count++] = (field){vectors, 3, width, .shape = {0, (hsize_t)(width / dim), (hsize_t)dim}};
    const int pressures = fields.kind == NS_FIELDS_REACTION ? 0 : ns_space_count(&r->mesh, degree - 1);
    if (pressures)
        h->field[h->count++] = (field){scalars, 2, pressures, .shape = {0, (hsize_t)pressures}};
    h->width = width + pressures;
    h->density = fields.kind == NS_FIELDS_PRIMAL ? r->c.flow.density : 1;
    if (h5->writing && pressures && r->mesh.periodic.partner)
        NS_TRY(ns_pair_create(pool, &r->mesh, degree, &h->periodic));
    if (h->density != 1 || h->periodic.mesh)
        NS_NEW(pool, h->stored, h->width);
    return ns_pool_defer(pool, close_handles, h);
}

/* HDF5's dataspaces for one row in memory, and for the whole field in the file. */
static ns_status make_spaces(ns_history_file *h, field *f)
{
    const hsize_t row[3] = {1, f->shape[1], f->shape[2]}, most[3] = {H5S_UNLIMITED, f->shape[1], f->shape[2]};
    NS_TRY(ns_h5_keep(&h->handles, h->h5, H5Screate_simple(f->rank, row, NULL), f->object, &f->row_space));
    return ns_h5_keep(&h->handles, h->h5, H5Screate_simple(f->rank, f->shape, most), f->object, &f->space);
}

static ns_status resize(ns_history_file *h, field *f, hsize_t rows)
{
    const hsize_t most[3] = {H5S_UNLIMITED, f->shape[1], f->shape[2]};
    f->shape[0] = rows;
    NS_TRY(ns_h5_check(h->h5, H5Dset_extent(f->dataset, f->shape), f->object));
    return ns_h5_check(h->h5, H5Sset_extent_simple(f->space, f->rank, f->shape, most), f->object);
}

/* For other readers: where the nodes are. */
static ns_status write_nodes(const ns_h5 *h5, const ns_record *r, ns_fields fields)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_space space;
    double(*x)[3] = NULL;
    NS_TRY(ns_space_create(&scratch, &r->mesh, fields.kind == NS_FIELDS_PRIMAL ? 2 : ns_dual_degree(&r->c), &space));
    NS_TRY(ns_space_positions(&scratch, &space, &x));
    return ns_h5_points(h5, fields.kind == NS_FIELDS_PRIMAL ? "/primal/nodes" : "/dual/nodes", space.count, r->mesh.dim,
                        0, &x);
}

ns_status ns_history_create(ns_pool *pool, ns_h5 *file, const ns_record *r, ns_fields fields, int rows,
                            ns_history_file **history)
{
    NS_TRY(describe(pool, file, r, fields, history));
    ns_history_file *h = *history;
    for (field *f = h->field; f < h->field + h->count; f++) {
        const hsize_t chunk[3] = {1, f->shape[1], f->shape[2]};
        hid_t creation = -1;
        f->shape[0] = (hsize_t)rows;
        NS_TRY(make_spaces(h, f));
        NS_TRY(ns_h5_keep(&h->handles, file, H5Pcreate(H5P_DATASET_CREATE), f->object, &creation));
        NS_TRY(ns_h5_check(file, H5Pset_chunk(creation, f->rank, chunk), f->object));
        if (h->summed || fields.thinned) /* a whole dual's rows that are not written read as zeros */
            NS_TRY(ns_h5_check(file, H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &(const double){NAN}), f->object));
        const hid_t dataset =
            H5Dcreate2(file->file, f->object, H5T_NATIVE_DOUBLE, f->space, file->links, creation, file->access);
        NS_TRY(ns_h5_keep(&h->handles, file, dataset, f->object, &f->dataset));
    }
    return fields.kind == NS_FIELDS_REACTION || fields.quantity || fields.dual ? NS_OK : write_nodes(file, r, fields);
}

/* Opens datasets that have `rows` rows, or at least as many unless `exactly`. */
static ns_status open_fields(ns_history_file *h, int rows, bool exactly)
{
    h->rows = rows;
    for (field *f = h->field; f < h->field + h->count; f++) {
        hsize_t shape[3] = {0};
        NS_TRY(ns_h5_sparse_dataset(&h->handles, h->h5, f->object, &f->dataset, shape));
        if (shape[0] < (hsize_t)rows || (exactly && shape[0] > (hsize_t)rows) || shape[1] != f->shape[1] ||
            shape[2] != f->shape[2])
            return ns_h5_damaged(h->h5, f->object, "has the wrong shape");
        f->shape[0] = shape[0];
        NS_TRY(make_spaces(h, f));
    }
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
        NS_TRY(ns_replay_create(pool, &r->boundary, &r->series, (ns_history){.read = read_stored, .context = *history},
                                &(*history)->replay));
    return open_fields(*history,
                       fields.kind == NS_FIELDS_REACTION ? ns_series_intervals(&r->series) : r->series.steps + 1, true);
}

/* A whole dual's rows of zeros, as after its window, take no room. */
static bool is_left_out(const ns_history_file *h, const double *row)
{
    if (h->fields.kind == NS_FIELDS_PRIMAL || h->fields.thinned)
        return false;
    for (int i = 0; i < h->width; i++)
        if (row[i] != 0)
            return false;
    return true;
}

static ns_status select_row(const ns_history_file *h, const field *f, int level)
{
    const hsize_t start[3] = {(hsize_t)level}, count[3] = {1, f->shape[1], f->shape[2]};
    return ns_h5_check(h->h5, H5Sselect_hyperslab(f->space, H5S_SELECT_SET, start, NULL, count, NULL), f->object);
}

static ns_status read_stored(void *context, int level, double *row)
{
    ns_history_file *h = context;
    double *part = row;
    for (const field *f = h->field; f < h->field + h->count; f++) {
        NS_TRY(select_row(h, f, level));
        NS_TRY(ns_h5_check(h->h5, H5Dread(f->dataset, H5T_NATIVE_DOUBLE, f->row_space, f->space, H5P_DEFAULT, part),
                           f->object));
        if (!isfinite(ns_vector_max(f->width, part)))
            return ns_h5_damaged(h->h5, f->object, "holds a number that is not finite");
        part += f->width;
    }
    if (h->summed && !h->h5->writing && !is_left_out(h, row))
        h->checksum += ns_hash((uint64_t)level, row, h->width * (ptrdiff_t)sizeof *row);
    for (int i = h->field[0].width; h->density != 1 && i < h->width; i++)
        row[i] /= h->density;
    return NS_OK;
}

static const double *as_stored(const ns_history_file *h, const double *row)
{
    if (!h->stored)
        return row;
    for (int i = 0; i < h->width; i++)
        h->stored[i] = i < h->field[0].width ? row[i] : h->density * row[i];
    if (h->periodic.mesh) {
        ns_space_fill_copies(&h->periodic.velocity, h->periodic.mesh->dim, h->stored);
        ns_space_fill_copies(&h->periodic.pressure, 1, h->stored + h->periodic.velocity_size);
    }
    return h->stored;
}

static ns_status write_row(void *context, int level, const double *row)
{
    ns_history_file *h = context;
    if (is_left_out(h, row) || (h->fields.thinned && level != 0 && level != h->opening))
        return NS_OK;
    row = as_stored(h, row);
    h->checksum += ns_hash((uint64_t)level, row, h->width * (ptrdiff_t)sizeof *row);
    h->rows = NS_MAX(h->rows, level + 1);
    for (field *f = h->field; f < h->field + h->count; f++) {
        if ((hsize_t)level >= f->shape[0])
            NS_TRY(resize(h, f, (hsize_t)level + 1));
        /* A row is a whole chunk. This spares it HDF5's cache, which copies it, and loses memory if the disk is full.
         */
        const hsize_t start[3] = {(hsize_t)level};
        NS_TRY(ns_h5_check(
            h->h5, H5Dwrite_chunk(f->dataset, H5P_DEFAULT, 0, start, (size_t)f->width * sizeof *row, row), f->object));
        row += f->width;
    }
    return NS_OK;
}

static ns_status read_row(void *context, int level, double *row)
{
    const ns_history_file *h = context;
    return h->replay ? ns_replay_stream(h->replay).read(h->replay, level, row) : read_stored(context, level, row);
}

ns_status ns_history_has_row(ns_history_file *h, int level, bool *has)
{
    NS_SCOPED ns_pool scratch = {0};
    const field *f = h->field;
    const hsize_t start[3] = {(hsize_t)level}, one[3] = {1, 1, 1};
    hid_t number = -1;
    double first = 0;
    NS_TRY(ns_h5_keep(&scratch, h->h5, H5Screate_simple(1, one, NULL), f->object, &number));
    NS_TRY(ns_h5_check(h->h5, H5Sselect_hyperslab(f->space, H5S_SELECT_SET, start, NULL, one, NULL), f->object));
    NS_TRY(
        ns_h5_check(h->h5, H5Dread(f->dataset, H5T_NATIVE_DOUBLE, number, f->space, H5P_DEFAULT, &first), f->object));
    *has = !isnan(first);
    return NS_OK;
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
    NS_TRY(ns_h5_open(&scratch, path, path, &file));
    NS_TRY(describe(&scratch, file, to->record, to->fields, &from));
    NS_TRY(open_fields(from, last + 1, false));
    NS_NEW(&scratch, row, from->width);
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
    return (double)history->width * sizeof(double);
}

uint64_t ns_history_checksum(const ns_history_file *history)
{
    return history->checksum;
}

ns_status ns_history_finish(ns_history_file *h)
{
    NS_TRY(ns_h5_check(h->h5, H5Fflush(h->h5->file, H5F_SCOPE_LOCAL), "it"));
    ns_pool_clear(&h->handles);
    return NS_OK;
}

ns_status ns_history_link_primal(const ns_writer *writer, const ns_record *primal)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_h5 *to = writer->file;
    if (!primal->path || !writer->output->path)
        return ns_h5_check(to, H5Ocopy(primal->file->file, "/primal", to->file, "/primal", H5P_DEFAULT, H5P_DEFAULT),
                           "/primal");
    const char *relative = NULL;
    NS_TRY(ns_relative_path(&scratch, writer->output->path, primal->path, &relative));
    return ns_h5_check(to, H5Lcreate_external(relative, "/primal", to->file, "/primal", H5P_DEFAULT, H5P_DEFAULT),
                       "/primal");
}

ns_status ns_history_verify(const ns_history_file *primal, const ns_record *r)
{
    return primal->checksum == r->checksum ? NS_OK : changed(primal->h5->name, r);
}
