#include "checkpoint_parts.h"

#include "h5_shared.h"
#include "layout.h"
#include "pieces.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

static ns_status header(const ns_h5 *h5, const ns_checkpoint_file *file)
{
    const char *kind = "checkpoint";
    int version = NS_FORMAT_VERSION;
    uint64_t identity = file->identity;
    NS_TRY(ns_h5_text(h5, "/kind", &kind));
    NS_TRY(ns_h5_text(h5, "/tool_version", &(const char *){NS_VERSION}));
    NS_TRY(ns_h5_int(h5, "/format_version", NS_FORMAT_VERSION, NS_FORMAT_VERSION + 1, &version));
    NS_TRY(ns_h5_hash(h5, "/identity", &identity));
    return identity == file->identity ? NS_OK : ns_fail("it is from another input");
}

static void remove_on_leader(const ns_checkpoint_file *file, const char *path)
{
    if (ns_team_leads(file->record->team))
        unlink(path);
}

ns_status ns_checkpoint_name(ns_pool *pool, ns_checkpoint_file *file)
{
    const char *unfinished = NULL;
    if (!file->writer->output->left)
        return NS_OK;
    NS_TRY(ns_format(pool, &file->path, "%s.checkpoint", file->writer->output->path));
    NS_TRY(ns_format(pool, &unfinished, "%s.part", file->path));
    remove_on_leader(file, unfinished);
    return NS_OK;
}

static ns_pieces state_of(const ns_checkpoint_contents *c)
{
    return (ns_pieces){"/state", c->recall, c->run, .in_bytes = true};
}

/* All but the state. */
typedef struct frame {
    const ns_checkpoint_file *file;
    const ns_checkpoint_contents *contents;
    uint64_t state_hash; /* plus the step */
} frame;

static ns_status move_frame(ns_h5 *h5, void *context)
{
    frame *f = context;
    NS_TRY(header(h5, f->file));
    NS_TRY(f->contents->layout(h5, f->contents->context));
    NS_TRY(ns_h5_hash(h5, "/state_checksum", &f->state_hash));
    return h5->writing ? ns_h5_close(h5) : NS_OK;
}

/* Flushes the output first, so that a checkpoint never counts rows that are not in the file. */
ns_status ns_checkpoint_write(const ns_checkpoint_file *file, const ns_checkpoint_contents *contents)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_pieces state = state_of(contents);
    frame f = {file, .contents = contents};
    ns_output *output = NULL;
    ns_h5 *h5 = NULL;
    if (!file->path) {
        ns_pieces_bytes(&state);
        return NS_OK;
    }
    NS_TRY(ns_h5_flush(file->writer->file));
    NS_TRY(ns_output_open_shared(&scratch, file->record->team, file->path, false, &output));
    NS_TRY(ns_h5_create_output(&scratch, output, &h5));
    NS_TRY(ns_pieces_write(h5, &state, &f.state_hash));
    f.state_hash += (uint64_t)*contents->step;
    NS_TRY(ns_h5_on_leader(h5, move_frame, &f));
    NS_TRY(ns_output_commit(output));
    remove_on_leader(file, file->writer->output->left);
    file->writer->output->resumable = true;
    return NS_OK;
}

/* After a full disk the file is shorter than it says, and HDF5 would refuse all of it. */
static ns_status lengthen(const char *path, double row_bytes)
{
    enum { MISSING_ROWS = 2, MISSING_METADATA = 1 << 20 }; /* a generous bound on what it lacks; zeros stand in */
    const off_t missing = (off_t)(MISSING_ROWS * row_bytes) + MISSING_METADATA;
    struct stat status;
    return stat(path, &status) || truncate(path, status.st_size + missing) ? ns_fail("its history is missing") : NS_OK;
}

ns_status ns_checkpoint_read(ns_pool *pool, const ns_checkpoint_file *file, double row_bytes,
                             ns_checkpoint_contents *contents)
{
    const ns_team *team = file->record->team;
    const ns_pieces state = state_of(contents);
    frame f = {file, .contents = contents};
    uint64_t hash = 0;
    NS_TRY(ns_team_agree(team, ns_h5_open(pool, file->path, file->path, &contents->h5)));
    NS_TRY(ns_team_agree(team, move_frame(contents->h5, &f)));
    NS_TRY(ns_pieces_read(contents->h5, team, &state, false, &hash));
    if (hash + (uint64_t)*contents->step != f.state_hash)
        return ns_fail("it is damaged");
    return ns_team_agree(team, ns_team_leads(team) ? lengthen(file->writer->output->left, row_bytes) : NS_OK);
}

void ns_checkpoint_pass_over(const ns_checkpoint_file *file, ns_status reason)
{
    ns_status_free(reason);
    remove_on_leader(file, file->writer->output->left);
}

ns_status ns_checkpoint_restore(ns_checkpoint_file *file, const ns_checkpoint_contents *contents, const ns_log *log,
                                double t)
{
    const ns_pieces state = state_of(contents);
    file->is_restoring = true;
    if (!log->quiet)
        fprintf(stderr, "%s: going on from the checkpoint at step %d, t = %g\n", log->tool, *contents->step, t);
    return ns_pieces_read(contents->h5, file->record->team, &state, true, &(uint64_t){0});
}

ns_status ns_checkpoint_end(const ns_checkpoint_file *file, ns_status outcome)
{
    ns_output *output = file->writer->output;
    const bool lacked_room = outcome && (outcome == ns_out_of_memory() || outcome->cause == ENOSPC ||
                                         outcome->cause == EDQUOT || outcome->cause == EFBIG);
    if (!file->path || lacked_room || file->is_restoring)
        return outcome;
    output->resumable = false;
    if (outcome || ns_team_leads(file->record->team)) { /* a rank that fails may be the only one to get here */
        unlink(file->path);
        unlink(output->left);
    }
    return outcome;
}
