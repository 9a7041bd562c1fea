/* A mesh in the making, as an importer or a refinement grows it. */
#ifndef NS_DRAFT_H
#define NS_DRAFT_H

#include "ns/mesh/mesh.h"

typedef struct ns_draft_cell {
    int vertex[4];
    int root[4]; /* of each side that lies on the boundary */
    int cuts;    /* bisections that a refinement has yet to make in the cell */
} ns_draft_cell;

/* Start from (ns_draft){.dim = dim, .bent.pool = pool}; everything grows in that pool. */
typedef struct ns_draft {
    int dim, vertex_count, cell_count;
    double (*x)[3];
    ns_draft_cell *cell;
    ns_keymap bent;    /* the edges that are not straight */
    double (*bend)[3]; /* [bent.count] */
} ns_draft;

ns_status ns_draft_add_vertex(ns_draft *draft, const double x[3], int *vertex);
ns_status ns_draft_add_cell(ns_draft *draft, const ns_draft_cell *cell);

/* A bend that rounding could explain is dropped. */
ns_status ns_draft_set_bend(ns_draft *draft, int a, int b, const double bend[3]);
const double *ns_draft_bend(const ns_draft *draft, int a, int b);

enum { NS_MOST_CORNERS = 8 };

/* Tetrahedra, by the corners of the cell that they fill. The corner after the cell's last is its centre. */
typedef struct ns_cone {
    int count, corner[12][4];
    double centre[3];
} ns_cone;

/* Cuts a pyramid, a prism or a hexahedron, so that the tetrahedra match those of its neighbours. */
void ns_split_polyhedron(const ns_draft *draft, int corners, const int *vertex, ns_cone *cone);

/* Cuts each tetrahedron that has several sides on the boundary into four around its centre. Such a cell may have too
 * few free velocities to determine its pressures. Refinement never makes a new one. */
ns_status ns_draft_split_corners(ns_draft *draft);

/* Orients the cells, orders them and the vertices so that neighbours are near in memory, drops unused vertices and
 * connects the mesh. The labels are the caller's to fill. `origin`, if not NULL, receives each vertex's old number. */
ns_status ns_draft_finish(ns_pool *pool, ns_draft *draft, ns_mesh *mesh, int **origin);

#endif
