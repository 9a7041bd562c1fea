/* Any bytes as one of our HDF5 files: reading, describing, loading its fields, and the next level's mesh and plan.
 * HDF5's checksums turn most changes to its own structures away, so what gets through are changes to our data. */
#include "ns/base/temporary.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/refine.h"
#include "ns/view/info.h"
#include "ns/view/snapshot.h"

static ns_status use_file(ns_pool *pool, const char *path, FILE *sink)
{
    ns_record *r = NULL;
    ns_snapshot snapshot;
    NS_TRY(ns_record_read(pool, path, &r));
    NS_TRY(ns_info_summary(r, sink));
    NS_TRY(ns_snapshot_create(pool, r, 0, &snapshot));
    NS_TRY(ns_snapshot_load(&snapshot, NS_MAX(snapshot.levels - 1, 0)));
    NS_TRY(ns_info_series(r, sink));
    if (r->kind != NS_STAGE_MARKS)
        return NS_OK;
    const ns_standing standing = ns_record_standing(r);
    ns_step_plan plan;
    ns_loop next;
    ns_mesh refined;
    NS_TRY(ns_standing_next(pool, &standing, 0, &next));
    NS_TRY(ns_standing_plan(pool, &standing, &plan));
    NS_TRY(ns_mesh_refine_marked(pool, &r->mesh, NS_REFINE_BISECTION, &r->marks, &refined));
    return ns_mesh_fit(pool, &refined, &r->shape, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    NS_SCOPED ns_pool pool = {0};
    const char *path = NULL;
    ns_status_free(ns_temporary_name(&pool, "fuzz.h5", &path));
    FILE *file = fopen(path, "wb"), *sink = fopen("/dev/null", "w");
    fwrite(data, 1, size, file);
    fclose(file);
    ns_status_free(use_file(&pool, path, sink));
    fclose(sink);
    return 0;
}

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);

/* Mutates a short window in place, since a change of length only ever makes a truncated file. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    const size_t window = (size_t)1 << (2 + seed % 5);
    if (size > window && size <= most)
        LLVMFuzzerMutate(data + (seed / 5) % (size - window), window, window);
    return NS_MIN(size, most);
}
