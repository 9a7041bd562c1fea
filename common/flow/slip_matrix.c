#include "slip_matrix.h"

#include <math.h>

static double projector_entry(const ns_constraints *k, int node, int i, int j)
{
    return k->slip.has[node] ? k->projector[k->slip.index[node]][i][j] : i == j;
}

ns_status ns_couple_by_slip(ns_pool *pool, const ns_constraints *k, const ns_matrix *a, const double *values,
                            const int *node_of, ns_matrix *coupled)
{
    const double rounding = 1e-12;
    const int dim = k->pair->mesh->dim;
    ns_matrix c = {.rows = dim * a->rows, .columns = dim * a->columns};
    NS_NEW(pool, c.start, c.rows + 1);
    int64_t count = 0;
    for (int row = 0; row < c.rows; row++) {
        const int scalar = row / dim, i = row % dim, node = node_of ? node_of[scalar] : scalar;
        NS_GROW(pool, c.column, count + dim * (a->start[scalar + 1] - a->start[scalar]));
        NS_GROW(pool, c.value, count + dim * (a->start[scalar + 1] - a->start[scalar]));
        for (int64_t e = a->start[scalar]; e < a->start[scalar + 1]; e++) {
            const int other = node_of ? node_of[a->column[e]] : a->column[e];
            for (int j = 0; j < dim; j++) {
                double factor = 0;
                for (int m = 0; m < dim; m++)
                    factor += projector_entry(k, node, i, m) * projector_entry(k, other, m, j);
                factor = other == node && a->rows == a->columns ? i == j : factor;
                if (fabs(factor) > rounding) {
                    c.column[count] = a->column[e] * dim + j;
                    c.value[count++] = factor * values[e];
                }
            }
        }
        c.start[row + 1] = count;
    }
    *coupled = c;
    return NS_OK;
}
