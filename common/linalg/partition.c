#include "ns/linalg/partition.h"

#include "backend.h"

ns_status ns_partition(const ns_matrix *graph, const int *weight, int ranks, int *rank)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *is_used;
    int used = 0;
    NS_NEW(&scratch, is_used, ranks);
    if (ranks > 1) {
        NS_TRY(ns_petsc_partition(graph, weight, ranks, rank));
        for (int v = 0; v < graph->rows; v++) {
            used += !is_used[rank[v]];
            is_used[rank[v]] = true;
        }
    }
    /* METIS may leave a part of a tiny graph empty, and then any shares will do. */
    for (int v = 0; used < ranks && v < graph->rows; v++)
        rank[v] = (int)((int64_t)v * ranks / graph->rows);
    return NS_OK;
}
