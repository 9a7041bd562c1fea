#include "shares.h"

#include "ns/linalg/vector.h"

#include <math.h>

double ns_add_shares(const ns_spread *spread, double factor, double *miss, const double *x, double *by_dof)
{
    const double sum = ns_spread_dot(spread, miss, x);
    ns_vector_multiply(spread->size, miss, x, miss);
    ns_vector_add(spread->size, factor, miss, by_dof);
    return factor * sum;
}

/* Under a layer that is thinner than the cell, the dual misses about as much of a global goal's error as at a corner. A
 * goal within the layer is wrong by the ratio of the cell to the layer, times what the dual sees. */
static double missed_in_layer(double mismatch, bool within)
{
    const double seen = 0.25; /* a cell of three layers, which a cubic follows */
    const double cells_in_layers = 3 * sqrt(mismatch), unresolved = fmax(mismatch - seen, 0) / (1 + mismatch);
    return unresolved * (within ? cells_in_layers : fmin(cells_in_layers, ns_most_missed));
}

/* The largest of a number at the vertices of a cell. */
static double largest_on(const ns_mesh *mesh, const double *at_vertex, int cell)
{
    double largest = 0;
    for (int i = 0; i <= mesh->dim; i++)
        largest = fmax(largest, at_vertex[ns_cell_vertices(mesh, cell)[i]]);
    return largest;
}

void ns_find_missed_in_layers(const ns_mesh *mesh, const ns_shares *shares, unsigned roles, double *missed)
{
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const bool within = shares->role[cell] & roles;
        const double mismatch = largest_on(mesh, shares->layer, cell);
        for (int i = 0; i <= mesh->dim; i++) {
            const int v = ns_cell_vertices(mesh, cell)[i];
            missed[v] = fmax(missed[v], missed_in_layer(mismatch, within) * fmax(1 - shares->corner[v], 0));
        }
    }
}
