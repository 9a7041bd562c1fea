/* A conforming mesh of triangles or tetrahedra, affine or quadratic, with its boundary's labels.
 *
 * Side s of a cell lies opposite its vertex s and is numbered cell * (dim + 1) + s. A facet is a side on the boundary.
 * Points have three coordinates in either dimension. */
#ifndef NS_MESH_H
#define NS_MESH_H

#include "ns/base/keymap.h"

enum {
    NS_MAX_CELLS = 50000000, /* keeps the nodes of every cell, and the dofs of a cubic pair, within an int */
    NS_GAP_DEGREE = 4,
    NS_SMOOTH_ENTITY = 2000000000, /* stands for the entity of a wall that mesh.curved = smooth has made */
};

/* A Gmsh physical group of facets. */
typedef struct ns_group {
    const char *name; /* "" if it has only a number */
    int tag;          /* negative for one that the importer has made, in a model without groups */
    int interior;     /* how many of its elements lie inside the domain */
    int root_count;
    int *root; /* [root_count] */
} ns_group;

static inline bool ns_group_is_automatic(const ns_group *group)
{
    return group->tag < 0;
}

/* The facets of the first mesh are the roots. Every later facet knows its root, and so inherits all of this. */
typedef struct ns_labels {
    const char *source; /* the geometry file's name, for messages */
    int root_count, group_count;
    double (*centre)[3]; /* [root_count] where `where` is evaluated */
    int *entity;     /* [root_count] its curve or surface in the user's model, or 0 if its true shape is not known */
    ns_group *group; /* [group_count] */
} ns_labels;

/* Which facets are one by a translation. Each pair of groups has two `ways`, 2 i and 2 i + 1: there and back. All
 * arrays are NULL in a mesh that has no such facets. periodic.h fills them. */
typedef struct ns_periodicity {
    int *root_way; /* [root_count] the way that leads from a root to its image, or -1 */
    int *image;    /* [facet_count * dim] of each vertex of a facet, as ns_side_vertices has them; or -1 */

    /* These follow. Of the vertices or edges that are one, the lowest is the original, and the others are copies. */
    int *partner;         /* [facet_count] or -1 */
    int *original_vertex; /* [vertex_count] */
    int *original_edge;   /* [edge_count] */
} ns_periodicity;

typedef struct ns_mesh {
    int dim, vertex_count, cell_count;
    bool axisymmetric; /* it stands for the body that it sweeps out around the x axis */
    double (*x)[3];    /* [vertex_count] */
    int *cell;         /* [cell_count * (dim + 1)] positively oriented */

    /* From ns_mesh_connect. */
    int edge_count, face_count, facet_count;
    int (*edge)[2];  /* [edge_count] ascending vertices */
    int *cell_edge;  /* [cell_count * ns_edges_of(dim)] */
    int *side_face;  /* [sides] two sides that touch share a face */
    int *neighbour;  /* [sides] the side that touches it, or -1 */
    int *facet_side; /* [facet_count] ascending */

    int *facet_root; /* [facet_count] */
    ns_labels labels;
    double (*bend)[3];  /* [edge_count] from the chord's middle to the edge's; NULL if all are straight */
    double *gap;        /* [facet_count * ns_gap_nodes(dim)] distance out to the true boundary, a polynomial; or NULL */
    double *smooth_gap; /* the same, to a smooth wall through the vertices of what is only known as flat facets */
    ns_periodicity periodic;

    struct ns_mesh_part *part; /* if this is only a rank's part of a mesh; see part.h */
} ns_mesh;

/* The vertices of a simplex's edges; a triangle has the first three. The order is VTK's. */
extern const int ns_edge_vertices[6][2];

static inline int ns_edges_of(int dim)
{
    return dim * (dim + 1) / 2;
}

static inline int ns_gap_nodes(int dim)
{
    return dim == 2 ? NS_GAP_DEGREE + 1 : (NS_GAP_DEGREE + 1) * (NS_GAP_DEGREE + 2) / 2;
}

static inline const int *ns_cell_vertices(const ns_mesh *mesh, int cell)
{
    return mesh->cell + (ptrdiff_t)cell * (mesh->dim + 1);
}

static inline const int *ns_cell_edges(const ns_mesh *mesh, int cell)
{
    return mesh->cell_edge + (ptrdiff_t)cell * ns_edges_of(mesh->dim);
}

static inline int ns_facet_cell(const ns_mesh *mesh, int facet)
{
    return mesh->facet_side[facet] / (mesh->dim + 1);
}

static inline int ns_original_vertex(const ns_mesh *mesh, int vertex)
{
    return mesh->periodic.partner ? mesh->periodic.original_vertex[vertex] : vertex;
}

/* The facet that is one with this, or -1. */
static inline int ns_facet_partner(const ns_mesh *mesh, int facet)
{
    return mesh->periodic.partner ? mesh->periodic.partner[facet] : -1;
}

/* A side's `dim` vertices, in the order in which its cell has them. */
void ns_side_vertices(const ns_mesh *mesh, int side, int vertices[3]);

/* Derives edges, faces and facets from the cells. Fails if more than two cells share a side. */
ns_status ns_mesh_connect(ns_pool *pool, ns_mesh *mesh);

/* across[sides]: as mesh->neighbour, but a periodic side has its partner's. */
ns_status ns_sides_across(ns_pool *pool, const ns_mesh *mesh, int **across);

/* The error that says `what` is wrong with the mesh at this cell. */
ns_status ns_mesh_fault(const ns_mesh *mesh, int cell, const char *what);

/* Numbers the pieces that hang together through sides, periodic ones too: piece[cell_count]. */
ns_status ns_mesh_pieces(const ns_mesh *mesh, int *piece, int *count);

#endif
