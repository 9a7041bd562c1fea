/* Continuous Lagrange spaces, and Taylor-Hood pairs of them. */
#ifndef NS_SPACE_H
#define NS_SPACE_H

#include "ns/fem/element.h"
#include "ns/linalg/matrix.h"
#include "ns/mesh/part.h"

/* The nodes are the mesh's vertices, then those on its edges, then those on its faces.
 *
 * On periodic sides, cells refer to the original of each node. The copies keep their numbers, so that files and viewers
 * need not know of this, but no function depends on their entries in a vector. */
typedef struct ns_space {
    const ns_mesh *mesh;
    ns_element element;
    int count;
    int *node;     /* [cells * element.count] */
    int *own_node; /* the same, with the copies that lie in the cell; `node` itself unless the mesh is periodic */
    int *original; /* [count] or NULL unless it is */
    const ns_sharing *sharing; /* of the nodes, on a rank's part of a mesh */
} ns_space;

/* A state of a pair is one vector: the velocity, with each node's components side by side, then the pressure. */
typedef struct ns_pair {
    const ns_mesh *mesh;
    ns_space velocity, pressure;
    int velocity_size, size;
    ns_spread velocities, pressures, all;
} ns_pair;

ns_status ns_space_create(ns_pool *pool, const ns_mesh *mesh, int degree, ns_space *space);

/* `degree` is the velocity's, 2 or 3. */
ns_status ns_pair_create(ns_pool *pool, const ns_mesh *mesh, int degree, ns_pair *pair);

/* Of any two spaces on one mesh. */
ns_pair ns_pair_of(ns_space velocity, ns_space pressure);

/* Completes a part of a mesh, before it gets any space. */
ns_status ns_share_nodes(ns_pool *pool, const ns_mesh *part);

int ns_space_count(const ns_mesh *mesh, int degree);

/* Of a field with so many components, and of a state. These two need no space. */
static inline ns_spread ns_field_spread(const ns_mesh *mesh, int degree, int components)
{
    return ns_spread_of(mesh->part ? mesh->part->nodes[degree] : NULL, ns_space_count(mesh, degree), components);
}

static inline ns_spread ns_state_spread(const ns_mesh *mesh, int degree)
{
    return ns_spread_join(ns_field_spread(mesh, degree, mesh->dim), ns_field_spread(mesh, degree - 1, 1));
}

static inline ns_spread ns_space_spread(const ns_space *space, int components)
{
    return ns_spread_of(space->sharing, space->count, components);
}

/* Whether its node 0 is that of the whole mesh, where a pressure without a level is held. */
static inline bool ns_space_has_first_node(const ns_space *space)
{
    return ns_whole_number(space->sharing, 0) == 0;
}

static inline int ns_pair_size(const ns_mesh *mesh, int degree)
{
    return mesh->dim * ns_space_count(mesh, degree) + ns_space_count(mesh, degree - 1);
}

static inline const int *ns_space_nodes(const ns_space *space, int cell)
{
    return space->node + (ptrdiff_t)cell * space->element.count;
}

static inline bool ns_node_is_copy(const ns_space *space, int node)
{
    return space->original && space->original[node] != node;
}

/* Gives the copies in a field the values of their originals. */
void ns_space_fill_copies(const ns_space *space, int components, double *field);

static inline ns_index_table ns_space_table(const ns_space *space)
{
    return (ns_index_table){space->mesh->cell_count, space->element.count, space->count, space->node};
}

/* Writes a facet's nodes, and their places in its cell if `local` is not NULL. Returns how many there are. */
int ns_space_facet_nodes(const ns_space *space, int facet, int *nodes, int *local);

/* x[count]: where the nodes are. */
ns_status ns_space_positions(ns_pool *pool, const ns_space *space, double (**x)[3]);

/* The matrix that interpolates a function of `from` at the nodes of `to`. Its rows for copies are empty. */
ns_status ns_space_transfer(ns_pool *pool, const ns_space *from, const ns_space *to, ns_matrix *transfer);

/* An operator from one pair to another that treats each velocity component, and the pressure, on its own. */
typedef struct ns_pair_map {
    int dim;
    ns_matrix velocity, pressure;
} ns_pair_map;

ns_status ns_pair_transfer(ns_pool *pool, const ns_pair *from, const ns_pair *to, ns_pair_map *map);
void ns_pair_map_apply(const ns_pair_map *map, const double *x, double *y);

#endif
