#include "checkpoint_parts.h"
#include "layout.h"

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

typedef struct contents {
    int columns;
    uint64_t checksum; /* of the history */
    ns_series series;
} contents;

static ns_status layout(const ns_h5 *h5, void *context)
{
    contents *c = context;
    NS_TRY(ns_h5_hash(h5, "/checksum", &c->checksum));
    return ns_layout_series(h5, c->columns, &c->series);
}

static ns_checkpoint_contents all_of(contents *c, const ns_checkpoint *checkpoint)
{
    return (ns_checkpoint_contents){layout, c, &c->series.steps, checkpoint->recall, .run = checkpoint->run};
}

static ns_status save(void *context, const ns_checkpoint *checkpoint)
{
    const ns_primal_checkpointer *checkpointer = context;
    contents c = {checkpoint->series->columns, ns_history_checksum(checkpointer->history), *checkpoint->series};
    const ns_checkpoint_contents all = all_of(&c, checkpoint);
    return ns_checkpoint_write(&checkpointer->file, &all);
}

/* Reads the rows that the checkpoint vouches for, and perhaps copies them. */
static ns_status salvage(const ns_primal_checkpointer *checkpointer, const contents *c, bool copy)
{
    uint64_t sum = 0;
    NS_TRY(ns_history_salvage(checkpointer->file.writer->output->left, checkpointer->history, 0, c->series.steps,
                              c->series.kept, copy, &sum));
    return sum == c->checksum ? NS_OK : ns_fail("its history is damaged");
}

static ns_status resume(void *context, ns_pool *pool, const ns_checkpoint *checkpoint, bool *found)
{
    ns_primal_checkpointer *checkpointer = context;
    ns_checkpoint_file *file = &checkpointer->file;
    contents c = {.columns = file->record->c.quantity_count};
    ns_checkpoint_contents all = all_of(&c, checkpoint);
    ns_status unusable = ns_checkpoint_read(pool, file, ns_history_row_bytes(checkpointer->history), &all);
    unusable = unusable ? unusable : salvage(checkpointer, &c, false);
    *found = !unusable;
    if (unusable) {
        ns_checkpoint_pass_over(file, unusable);
        return NS_OK;
    }
    *checkpoint->series = c.series;
    NS_TRY(ns_checkpoint_restore(file, &all, checkpointer->log, c.series.time[c.series.steps]));
    NS_TRY(salvage(checkpointer, &c, true));
    file->is_restoring = false;
    return NS_OK;
}

ns_status ns_primal_checkpointer_start(ns_pool *pool, ns_primal_checkpointer *checkpointer, ns_primal_task *task)
{
    ns_checkpoint_file *file = &checkpointer->file;
    file->identity = identify(file->record);
    NS_TRY(ns_checkpoint_name(pool, file));
    if (!file->path)
        return NS_OK;
    checkpointer->log = task->log;
    task->resume = resume;
    task->save = save;
    task->context = checkpointer;
    return NS_OK;
}
