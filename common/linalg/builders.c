#include "ns/linalg/builders.h"

#include "blas.h"

#include "ns/base/threads.h"

#include <omp.h>

typedef struct job {
    const ns_builder *builder;
    void *context;
    ns_pool *pool;     /* one for each builder */
    ns_status *status; /* likewise */
} job;

static void build(const void *context, int i)
{
    const job *j = context;
    j->status[i] = j->builder[i](&j->pool[i], j->context);
}

ns_status ns_build_all(ns_pool *pool, const ns_team *team, int count, const ns_builder *builder, void *context)
{
    for (int i = 0; team && i < count; i++)
        NS_TRY(builder[i](pool, context));
    if (team)
        return NS_OK;
    job j = {builder, context, NULL, NULL};
    NS_TRY(ns_blas_prepare());
    NS_NEW(pool, j.status, count);
    NS_NEW(pool, j.pool, count);
    for (int i = 0; i < count; i++)
        NS_TRY(ns_pool_adopt(pool, &j.pool[i]));
    const int threads = ns_blas_limit_threads();
    ns_in_rounds(1, (const int[]){0, count}, build, &j);
    omp_set_num_threads(threads);
    return ns_status_first(count, j.status);
}
