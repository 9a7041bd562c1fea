/* A cell's map from barycentric coordinates: x = sum_i l_i x_i + 4 sum_{i<j} l_i l_j bend_ij. */
#ifndef NS_GEOMETRY_H
#define NS_GEOMETRY_H

#include "ns/mesh/coordinates.h"
#include "ns/mesh/mesh.h"

typedef struct ns_point {
    int cell;
    double lambda[4], x[3];
    double gradient[4][3]; /* of each barycentric coordinate */
    double measure;        /* the size that the cell, or the side, would have with this point's Jacobian */
    double weight;         /* for integrals: the measure, times 2 pi y on an axisymmetric mesh */
    double inverse_radius; /* 1 / y on such a mesh, off the axis; otherwise 0 */
    double normal[3];      /* on a side: of unit length, out of the cell */
} ns_point;

void ns_cell_point(const ns_mesh *mesh, int cell, const double lambda[4], ns_point *point);

void ns_cell_centre(const ns_mesh *mesh, int cell, ns_point *point);

/* `mu` are barycentric coordinates in the side's vertices. */
void ns_side_point(const ns_mesh *mesh, int side, const double *mu, ns_point *point);
void ns_side_centre(const ns_mesh *mesh, int side, ns_point *point);

bool ns_cell_is_curved(const ns_mesh *mesh, int cell);

/* Whether its normal varies. A flat side may still have a curved border. */
bool ns_side_is_curved(const ns_mesh *mesh, int side);

/* A lower bound on the Jacobian's least value over its greatest: 1 if affine, positive only if the cell is valid. */
double ns_cell_validity(const ns_mesh *mesh, int cell);

/* The least height of the cell. */
double ns_cell_height(const ns_mesh *mesh, int cell);

/* Inverts the cell's map by Newton's method, and returns the least barycentric coordinate: negative outside. */
double ns_cell_invert(const ns_mesh *mesh, int cell, const double x[3], ns_point *point);

/* The cell that holds x. A point that a curved boundary's approximation just misses counts as inside. */
bool ns_mesh_locate(const ns_mesh *mesh, const double x[3], ns_point *point);

/* dim! times the signed volume of the straight simplex with these vertices. */
double ns_simplex_determinant(int dim, double (*x)[3], const int *vertices);

#endif
