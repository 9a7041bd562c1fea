/* Shares out the vertices of a graph among ranks, with even weights and few edges between the ranks. */
#ifndef NS_PARTITION_H
#define NS_PARTITION_H

#include "ns/linalg/matrix.h"

/* rank[rows], for a symmetric pattern with at least as many rows as there are ranks. Every rank gets a vertex. */
ns_status ns_partition(const ns_matrix *graph, const int *weight, int ranks, int *rank);

#endif
