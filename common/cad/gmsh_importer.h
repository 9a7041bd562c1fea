/* What the files that turn Gmsh's mesh into ours share. */
#ifndef NS_GMSH_IMPORTER_H
#define NS_GMSH_IMPORTER_H

#include "gmsh_model.h"

#include "ns/mesh/draft.h"

typedef struct ns_gmsh_node {
    size_t tag;
    int vertex;
} ns_gmsh_node;

typedef struct ns_importer {
    const ns_model *model;
    ns_pool *pool;
    ns_draft draft;
    size_t node_count;
    ns_gmsh_node *nodes;    /* [node_count] by ascending tag */
    ns_keymap faces, cells; /* the cells met so far: a face's number and the fourth vertex */
    ns_keymap centres;      /* of the polyhedra that have one, by three of their corners; these follow the nodes */
    ns_keymap sides;        /* the faces of the finished mesh, in the draft's vertices */
} ns_importer;

/* An element of Gmsh's: its corners, then the nodes along each edge. */
typedef struct ns_gmsh_element {
    int corners, order, *vertex;
    const double *bend; /* of a polyhedron of higher order: [corner][corner][node] each node's weight in that bend */
    int nodes;
} ns_gmsh_element;

typedef ns_status (*ns_element_visitor)(ns_importer *im, const ns_gmsh_element *e, void *context);

/* Makes each node a vertex of the draft. */
ns_status ns_read_nodes(ns_importer *im);

ns_status ns_visit_elements(ns_importer *im, int dim, int entity, ns_element_visitor visit, void *context);

/* Adds the cells of `domain` (NULL for all) to the draft, as simplices. */
ns_status ns_read_cells(ns_importer *im, const ns_entry *domain);

/* Cuts the finished mesh along the case's plates, makes each facet a root, and finds its entity and its groups.
 * `origin` gives each vertex's number in the draft. */
ns_status ns_label_mesh(ns_pool *pool, ns_importer *im, const ns_case *c, const int *origin, ns_mesh *mesh);

#endif
