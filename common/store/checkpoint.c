#include "ns/store/checkpoint.h"

#include "layout.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static uint64_t hash_array(uint64_t seed, const void *array, ptrdiff_t count, size_t size)
{
    return array ? ns_hash(seed, array, count * (ptrdiff_t)size) : seed;
}

/* A hash of all that the primal depends on: the release, the case, the mesh and the plan for the steps. */
static uint64_t identify(const ns_record *r)
{
    const ns_mesh *mesh = &r->mesh;
    const ns_step_plan *plan = &r->plan;
    uint64_t hash = ns_hash_text(ns_case_fingerprint(&r->c), NS_VERSION);
    hash = hash_array(hash, mesh->x, mesh->vertex_count, sizeof *mesh->x);
    hash = hash_array(hash, mesh->cell, mesh->cell_count * (mesh->dim + 1), sizeof *mesh->cell);
    hash = hash_array(hash, mesh->bend, mesh->edge_count, sizeof *mesh->bend);
    hash = hash_array(hash, r->boundary.condition, mesh->facet_count, sizeof(int));
    for (const ns_group *g = mesh->labels.group; g < mesh->labels.group + mesh->labels.group_count; g++)
        hash = hash_array(ns_hash_text(hash, g->name), g->root, g->root_count, sizeof *g->root);
    hash = hash_array(hash, (const double[]){plan->first, plan->tolerance, plan->longest}, 3, sizeof(double));
    hash = hash_array(hash, plan->count ? plan->until : NULL, plan->count, sizeof(double));
    return hash_array(hash, plan->count ? plan->size : NULL, plan->count, sizeof(double));
}

/* Writes or reads a checkpoint's file. Reading fails if it belongs to another input. */
static ns_status layout(const ns_h5 *h5, const ns_checkpointer *checkpointer, ns_checkpoint *c, uint64_t *checksum)
{
    enum { MOST_STATE = 100000 };
    const ns_case *flow = &checkpointer->record->c;
    const char *kind = "checkpoint";
    int version = NS_FORMAT_VERSION;
    uint64_t identity = checkpointer->identity;
    NS_TRY(ns_h5_text(h5, "/kind", &kind));
    NS_TRY(ns_h5_text(h5, "/tool_version", &(const char *){NS_VERSION}));
    NS_TRY(ns_h5_int(h5, "/format_version", NS_FORMAT_VERSION, NS_FORMAT_VERSION + 1, &version));
    NS_TRY(ns_h5_hash(h5, "/identity", &identity));
    if (identity != checkpointer->identity)
        return ns_fail("it is from another input");
    NS_TRY(ns_h5_hash(h5, "/checksum", checksum));
    NS_TRY(ns_layout_series(h5, flow->quantity_count, &c->series));
    NS_TRY(ns_h5_rows(h5, "/state", 1, MOST_STATE, &c->size));
    return ns_h5_doubles(h5, "/state", c->size, 0, &c->state);
}

/* Flushes the history first, so that a checkpoint never counts rows that are not in the file. */
static ns_status save(void *context, const ns_checkpoint *checkpoint)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_checkpointer *checkpointer = context;
    const ns_h5 *main_file = checkpointer->writer->file;
    ns_checkpoint copy = *checkpoint;
    uint64_t checksum = ns_history_checksum(checkpointer->history);
    ns_output *output = NULL;
    ns_h5 *h5 = NULL;
    NS_TRY(ns_h5_check(main_file, H5Fflush(main_file->file, H5F_SCOPE_LOCAL), "it"));
    NS_TRY(ns_output_open(&scratch, checkpointer->path, true, false, &output));
    NS_TRY(ns_h5_create(&scratch, output->working, checkpointer->path, &h5));
    NS_TRY(layout(h5, checkpointer, &copy, &checksum));
    NS_TRY(ns_h5_close(h5));
    NS_TRY(ns_output_commit(output));
    unlink(checkpointer->writer->output->left);
    checkpointer->writer->output->resumable = true;
    return NS_OK;
}

/* Reads the rows that the checkpoint vouches for, and copies them to `to` unless that is NULL. */
static ns_status replay(const ns_checkpointer *checkpointer, uint64_t checksum, const ns_history *to)
{
    NS_SCOPED ns_pool scratch = {0};
    const int rows = checkpointer->saved.series.steps + 1;
    ns_history_file *old = NULL;
    double *row;
    NS_TRY(ns_history_salvage(&scratch, checkpointer->writer->output->left, checkpointer->record, rows, &old));
    NS_NEW(&scratch, row, ns_pair_size(&checkpointer->record->mesh, 2));
    const ns_history from = ns_history_stream(old);
    for (int level = 0; level < rows; level++) {
        NS_TRY(from.read(from.context, level, row));
        if (to)
            NS_TRY(to->write(to->context, level, row));
    }
    return ns_history_checksum(old) == checksum ? NS_OK : ns_fail("its history is damaged");
}

/* Reads the checkpoint, and fails unless the history that the killed run left agrees with it. */
static ns_status examine(ns_pool *pool, ns_checkpointer *checkpointer, uint64_t *checksum)
{
    ns_h5 *h5 = NULL;
    NS_TRY(ns_h5_open(pool, checkpointer->path, checkpointer->path, &h5));
    NS_TRY(layout(h5, checkpointer, &checkpointer->saved, checksum));
    /* After a full disk the file is shorter than it says, and HDF5 would refuse all of it. */
    struct stat status;
    enum { MISSING_ROWS = 2, MISSING_METADATA = 1 << 20 }; /* a generous bound on what it lacks; zeros stand in */
    const off_t missing = (off_t)(MISSING_ROWS * ns_history_row_bytes(checkpointer->history)) + MISSING_METADATA;
    if (stat(checkpointer->writer->output->left, &status) ||
        truncate(checkpointer->writer->output->left, status.st_size + missing))
        return ns_fail("its history is missing");
    return replay(checkpointer, *checksum, NULL);
}

ns_status ns_checkpointer_end(const ns_checkpointer *checkpointer, ns_status outcome)
{
    ns_output *output = checkpointer->writer->output;
    const bool lacked_room =
        outcome && (outcome == ns_out_of_memory() || errno == ENOSPC || errno == EDQUOT || errno == EFBIG);
    if (!checkpointer->path || lacked_room)
        return outcome;
    output->resumable = false;
    unlink(checkpointer->path);
    unlink(output->left);
    return outcome;
}

ns_status ns_checkpointer_start(ns_pool *pool, ns_checkpointer *checkpointer, ns_primal_task *task)
{
    const ns_output *output = checkpointer->writer->output;
    checkpointer->identity = identify(checkpointer->record);
    if (!output->left)
        return NS_OK;
    const char *unfinished = NULL;
    NS_TRY(ns_format(pool, &checkpointer->path, "%s.checkpoint", output->path));
    NS_TRY(ns_format(pool, &unfinished, "%s.part", checkpointer->path));
    unlink(unfinished);
    task->save = save;
    task->context = checkpointer;
    uint64_t checksum = 0;
    const ns_status unusable = examine(pool, checkpointer, &checksum);
    if (unusable) {
        ns_status_free(unusable);
        unlink(output->left);
        return NS_OK;
    }
    const ns_series *series = &checkpointer->saved.series;
    if (!task->log->quiet)
        fprintf(stderr, "%s: going on from the checkpoint at step %d, t = %g\n", task->log->tool, series->steps,
                series->time[series->steps]);
    task->resume = &checkpointer->saved;
    return replay(checkpointer, checksum, &task->history);
}
