#include "checkpoint_parts.h"
#include "layout.h"

typedef struct contents {
    int step, steps;
    uint64_t rows_hash;
} contents;

static ns_status layout(const ns_h5 *h5, void *context)
{
    contents *c = context;
    NS_TRY(ns_h5_int(h5, "/step", 1, c->steps, &c->step));
    return ns_h5_hash(h5, "/checksum", &c->rows_hash);
}

static ns_checkpoint_contents all_of(contents *c, const ns_dual_checkpointer *checkpointer)
{
    return (ns_checkpoint_contents){layout, c, &c->step, checkpointer->recall, .run = checkpointer->context};
}

ns_status ns_dual_checkpointer_save(const ns_dual_checkpointer *checkpointer, int step)
{
    contents c = {step, .steps = checkpointer->file.record->series.steps};
    const ns_checkpoint_contents all = all_of(&c, checkpointer);
    for (int i = 0; i < checkpointer->count; i++)
        c.rows_hash += ns_history_checksum(checkpointer->history[i]);
    return ns_checkpoint_write(&checkpointer->file, &all);
}

/* Reads the rows that the checkpoint vouches for, and perhaps copies them. */
static ns_status salvage(const ns_dual_checkpointer *checkpointer, const contents *c, bool copy)
{
    uint64_t sum = 0;
    for (int i = 0; i < checkpointer->count; i++)
        NS_TRY(ns_history_salvage(checkpointer->file.writer->output->left, checkpointer->history[i], c->step, c->steps,
                                  NULL, copy, &sum));
    return sum == c->rows_hash ? NS_OK : ns_fail("its history is damaged");
}

ns_status ns_dual_checkpointer_start(ns_pool *pool, ns_dual_checkpointer *checkpointer, const ns_log *log, int *step)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_checkpoint_file *file = &checkpointer->file;
    const ns_record *r = file->record;
    contents c = {.steps = r->series.steps};
    ns_checkpoint_contents all = all_of(&c, checkpointer);
    file->identity = ns_hash_text(r->fingerprint + ns_case_fingerprint(&r->c) + checkpointer->thinned, NS_VERSION);
    NS_TRY(ns_checkpoint_name(pool, file));
    if (!file->path)
        return NS_OK;
    ns_status unusable = ns_checkpoint_read(&scratch, file, ns_history_row_bytes(checkpointer->history[0]), &all);
    unusable = unusable ? unusable : salvage(checkpointer, &c, false);
    if (unusable) {
        ns_checkpoint_pass_over(file, unusable);
        return NS_OK;
    }
    *step = c.step;
    NS_TRY(ns_checkpoint_restore(file, &all, log, r->series.time[c.step]));
    NS_TRY(salvage(checkpointer, &c, true));
    file->is_restoring = false;
    return NS_OK;
}
