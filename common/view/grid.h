/* What a file for ParaView shows of a snapshot: its cells or some of its facets, as they are or revolved. */
#ifndef NS_GRID_H
#define NS_GRID_H

#include "shear.h"

/* Quadratic simplices, with their nodes in VTK's order. */
typedef struct ns_grid {
    ns_snapshot *snapshot;
    const ns_shear *shear;
    int dim; /* of the cells, from 1 to 3 */
    int point_count, cell_count;
    double (*x)[3]; /* [point_count] */
    int *node;      /* [cell_count * ns_grid_cell_size] */

    int *point_source; /* [point_count] the snapshot's node whose values it has */
    int *cell_source;  /* [cell_count] the same for cells */
    double (*turn)[2]; /* [point_count] cosine and sine of its angle about the x axis, both 0 on it; or NULL */

    int count;
    ns_field field[NS_MAX_FIELDS];
} ns_grid;

/* The cells of the shear's snapshot, or those of facets[facets] if that is not NULL. It has no fields yet. */
ns_status ns_grid_create(ns_pool *pool, const ns_shear *shear, const bool *facets, ns_grid *grid);

/* Makes room for the snapshot's fields, once the grid has its final shape. */
ns_status ns_grid_add_fields(ns_pool *pool, ns_grid *grid);

/* Loads a time level into the snapshot, and from there into the grid. */
ns_status ns_grid_load(const ns_grid *grid, int level);

static inline int ns_grid_cell_size(const ns_grid *grid)
{
    return grid->dim + 1 + ns_edges_of(grid->dim);
}

static inline int ns_grid_rows(const ns_grid *grid, const ns_field *field)
{
    return field->on_cells ? grid->cell_count : grid->point_count;
}

/* The place in a quadratic simplex of the node between its vertices a and b, which is a if they are the same. */
int ns_node_between(int dim, int a, int b);

/* A facet's nodes in VTK's order. In 2D the fluid is on its left, and in 3D its normal points out of the fluid. */
void ns_oriented_facet(const ns_space *quadratic, int facet, int nodes[6]);

#endif
