/* The state is the bytes of a memento. Only the release that wrote them reads them, and only if their hash is right. */
#include "checkpoint_parts.h"
#include "layout.h"

#include <math.h>
#include <unistd.h>

typedef struct contents {
    int step, steps;
    uint64_t rows_hash, state_hash;
    ns_memento state;
} contents;

static ns_status state_bytes(const ns_h5 *h5, const ns_memento *state)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *object = "/state";
    hsize_t shape[3] = {(hsize_t)state->size};
    hid_t dataset = -1, space = -1;
    if (h5->writing) {
        NS_TRY(ns_h5_keep(&scratch, h5, H5Screate_simple(1, shape, NULL), object, &space));
        NS_TRY(ns_h5_keep(&scratch, h5,
                          H5Dcreate2(h5->file, object, H5T_NATIVE_UCHAR, space, h5->links, H5P_DEFAULT, h5->access),
                          object, &dataset));
        return ns_h5_check(h5, H5Dwrite(dataset, H5T_NATIVE_UCHAR, H5S_ALL, H5S_ALL, H5P_DEFAULT, state->bytes),
                           object);
    }
    NS_TRY(ns_h5_dataset(&scratch, h5, object, &dataset, shape));
    if (shape[0] != (hsize_t)state->size || shape[1])
        return ns_h5_damaged(h5, object, "has the wrong shape");
    return ns_h5_check(h5, H5Dread(dataset, H5T_NATIVE_UCHAR, H5S_ALL, H5S_ALL, H5P_DEFAULT, state->bytes), object);
}

static ns_status layout(const ns_h5 *h5, void *context)
{
    contents *c = context;
    NS_TRY(ns_h5_int(h5, "/step", 1, c->steps, &c->step));
    NS_TRY(ns_h5_hash(h5, "/checksum", &c->rows_hash));
    NS_TRY(ns_h5_hash(h5, "/state_checksum", &c->state_hash));
    return state_bytes(h5, &c->state);
}

static ns_status make_room(ns_pool *pool, const ns_dual_checkpointer *checkpointer, contents *c)
{
    *c = (contents){.steps = checkpointer->file.record->series.steps};
    checkpointer->recall(checkpointer->context, &c->state);
    NS_NEW(pool, c->state.bytes, c->state.size);
    return NS_OK;
}

static uint64_t hash_of(const contents *c)
{
    return ns_hash((uint64_t)c->step, c->state.bytes, c->state.size);
}

ns_status ns_dual_checkpointer_save(const ns_dual_checkpointer *checkpointer, int step)
{
    NS_SCOPED ns_pool scratch = {0};
    contents c;
    NS_TRY(make_room(&scratch, checkpointer, &c));
    if (!checkpointer->file.path)
        return NS_OK;
    checkpointer->recall(checkpointer->context, &(ns_memento){.bytes = c.state.bytes});
    c.step = step;
    c.state_hash = hash_of(&c);
    for (int i = 0; i < checkpointer->count; i++)
        c.rows_hash += ns_history_checksum(checkpointer->history[i]);
    return ns_checkpoint_write(&checkpointer->file, layout, &c);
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

static ns_status examine(ns_pool *pool, const ns_dual_checkpointer *checkpointer, contents *c)
{
    if (access(checkpointer->file.path, F_OK))
        return ns_fail("there is none");
    NS_TRY(make_room(pool, checkpointer, c));
    NS_TRY(ns_checkpoint_read(pool, &checkpointer->file, ns_history_row_bytes(checkpointer->history[0]), layout, c));
    return hash_of(c) == c->state_hash ? salvage(checkpointer, c, false) : ns_fail("it is damaged");
}

ns_status ns_dual_checkpointer_start(ns_pool *pool, ns_dual_checkpointer *checkpointer, const ns_log *log, int *step)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_record *r = checkpointer->file.record;
    contents c = {0};
    checkpointer->file.identity =
        ns_hash_text(r->fingerprint + ns_case_fingerprint(&r->c) + checkpointer->thinned, NS_VERSION);
    NS_TRY(ns_checkpoint_name(pool, &checkpointer->file));
    if (!checkpointer->file.path)
        return NS_OK;
    const ns_status unusable = examine(&scratch, checkpointer, &c);
    if (unusable) {
        ns_status_free(unusable);
        unlink(checkpointer->file.writer->output->left);
        return NS_OK;
    }
    if (!log->quiet)
        fprintf(stderr, "%s: going on from the checkpoint at step %d, t = %g\n", log->tool, c.step,
                r->series.time[c.step]);
    *step = c.step;
    checkpointer->recall(checkpointer->context, &(ns_memento){c.state.bytes, .restoring = true});
    return salvage(checkpointer, &c, true);
}
