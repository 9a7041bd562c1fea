/* Keeps the two sides of each periodic pair alike while a draft is refined. An edge on such a side has a twin on the
 * other, and is halved together with it. */
#ifndef NS_TWINS_H
#define NS_TWINS_H

#include "ns/mesh/draft.h"

typedef struct ns_twins {
    ns_pool *pool;
    int *root_way; /* as in ns_periodicity; NULL if the mesh is not periodic */
    int ways;
    int *image;        /* [vertices * ways] plus one, or 0 for none */
    ns_keymap edges;   /* on periodic sides */
    unsigned *on_ways; /* [edges.count] a bit for each way that leads from it */
} ns_twins;

ns_status ns_twins_create(ns_pool *pool, const ns_mesh *mesh, ns_twins *twins);

static inline int ns_twin_vertex(const ns_twins *twins, int vertex, int way)
{
    return twins->image[(ptrdiff_t)vertex * twins->ways + way] - 1;
}

/* A bit for each way that leads from the edge to a twin. */
unsigned ns_twin_ways(const ns_twins *twins, int a, int b);

/* Notes that `way` leads from the middle of the edge from a to b to `image`, in a draft of so many vertices. */
ns_status ns_twins_add_middle(ns_twins *twins, int vertices, int way, const int ends[2], int middle, int image);

/* Notes the edges of a new cell's periodic sides. */
ns_status ns_twins_add_cell(ns_twins *twins, int dim, const ns_draft_cell *cell);

/* Replaces an edge by the one among it and its twins that stands for them all. */
void ns_twins_choose(const ns_twins *twins, int ends[2]);

/* Makes the finished mesh periodic. `origin` has each of its vertices' number in the draft. */
ns_status ns_twins_finish(ns_pool *pool, const ns_twins *twins, const int *origin, ns_mesh *mesh);

#endif
