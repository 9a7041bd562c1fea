/* Conforming refinement. Children keep their parent's quadratic map, so none can be inverted;
 * ns_mesh_fit then brings the new nodes to the true boundary. */
#ifndef NS_REFINE_H
#define NS_REFINE_H

#include "ns/mesh/draft.h"

typedef enum ns_refinement {
    NS_REFINE_BISECTION, /* Rivara: a cell is only ever cut across its longest edge */
    NS_REFINE_REGULAR,   /* every edge of a marked cell is halved; Rivara's bisection closes the mesh */
    NS_REFINE_UNIFORM,   /* every cell becomes 2^dim */
} ns_refinement;

/* cuts[cell]: how many times to refine it, 0 for an unmarked cell. The new mesh shares the old one's labels. */
ns_status ns_mesh_refine(ns_pool *pool, const ns_mesh *mesh, ns_refinement method, const int *cuts, ns_mesh *refined);

/* What marking asks of the next mesh. */
typedef struct ns_marks {
    int *cuts;    /* [cells] as above */
    int *grading; /* [vertices] how many times the cells there are then halved in size; or NULL */
} ns_marks;

enum { NS_MOST_GRADING = 12 };

ns_status ns_mesh_refine_marked(ns_pool *pool, const ns_mesh *mesh, ns_refinement method, const ns_marks *marks,
                                ns_mesh *refined);

/* Halves the chosen[edges], and no others. Cells may get worse shapes than by the methods above. */
ns_status ns_mesh_split_edges(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, ns_mesh *refined);

/* The same as a draft, whose sides inherit side_root[sides], also those inside the mesh. */
ns_status ns_draft_with_split_edges(ns_pool *pool, const ns_mesh *mesh, const int *side_root, const bool *chosen,
                                    ns_draft *draft);

#endif
