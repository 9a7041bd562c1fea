#include "checkpoint_parts.h"

#include "layout.h"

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

ns_status ns_checkpoint_name(ns_pool *pool, ns_checkpoint_file *file)
{
    const char *unfinished = NULL;
    if (!file->writer->output->left)
        return NS_OK;
    NS_TRY(ns_format(pool, &file->path, "%s.checkpoint", file->writer->output->path));
    NS_TRY(ns_format(pool, &unfinished, "%s.part", file->path));
    unlink(unfinished);
    return NS_OK;
}

/* Flushes the output first, so that a checkpoint never counts rows that are not in the file. */
ns_status ns_checkpoint_write(const ns_checkpoint_file *file, ns_checkpoint_layout layout, void *context)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_h5 *main_file = file->writer->file;
    ns_output *output = NULL;
    ns_h5 *h5 = NULL;
    NS_TRY(ns_h5_check(main_file, H5Fflush(main_file->file, H5F_SCOPE_LOCAL), "it"));
    NS_TRY(ns_output_open(&scratch, file->path, true, false, &output));
    NS_TRY(ns_h5_create(&scratch, output->working, file->path, &h5));
    NS_TRY(header(h5, file));
    NS_TRY(layout(h5, context));
    NS_TRY(ns_h5_close(h5));
    NS_TRY(ns_output_commit(output));
    unlink(file->writer->output->left);
    file->writer->output->resumable = true;
    return NS_OK;
}

ns_status ns_checkpoint_read(ns_pool *pool, const ns_checkpoint_file *file, double row_bytes,
                             ns_checkpoint_layout layout, void *context)
{
    ns_h5 *h5 = NULL;
    NS_TRY(ns_h5_open(pool, file->path, file->path, &h5));
    NS_TRY(header(h5, file));
    NS_TRY(layout(h5, context));
    /* After a full disk the file is shorter than it says, and HDF5 would refuse all of it. */
    struct stat status;
    enum { MISSING_ROWS = 2, MISSING_METADATA = 1 << 20 }; /* a generous bound on what it lacks; zeros stand in */
    const off_t missing = (off_t)(MISSING_ROWS * row_bytes) + MISSING_METADATA;
    if (stat(file->writer->output->left, &status) || truncate(file->writer->output->left, status.st_size + missing))
        return ns_fail("its history is missing");
    return NS_OK;
}

ns_status ns_checkpoint_end(const ns_checkpoint_file *file, ns_status outcome)
{
    ns_output *output = file->writer->output;
    const bool lacked_room =
        outcome && (outcome == ns_out_of_memory() || errno == ENOSPC || errno == EDQUOT || errno == EFBIG);
    if (!file->path || lacked_room)
        return outcome;
    output->resumable = false;
    unlink(file->path);
    unlink(output->left);
    return outcome;
}
