#include "slip_matrix.h"

#include "ns/physics/boundary_kind.h"

#include <math.h>

enum { DEGREE = 6 }; /* of the rule on facets, as in operator.c */

static double projector_entry(const ns_constraints *k, int node, int i, int j)
{
    return k->slip.has[node] ? k->projector[k->slip.index[node]][i][j] : i == j;
}

ns_status ns_couple_by_slip(ns_pool *pool, const ns_constraints *k, const ns_matrix *a, const double *values,
                            const int *node_of, ns_matrix *coupled)
{
    const double rounding = 1e-12;
    const int dim = k->pair->mesh->dim;
    ns_matrix c = {.rows = dim * a->rows,
                   .columns = dim * a->columns,
                   .by_row = ns_spread_times(a->by_row, dim),
                   .by_column = ns_spread_times(a->by_column, dim)};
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

ns_status ns_add_slip_friction(const ns_boundary *boundary, const ns_space *space, const bool *dirichlet, double factor,
                               ns_matrix *matrix)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = space->mesh;
    const int n = space->element.count;
    ns_rule rule;
    NS_TRY(ns_rule_create(&scratch, mesh->dim - 1, DEGREE, &rule));
    for (int f = 0; f < mesh->facet_count; f++) {
        const double length = ns_boundary_at(boundary, f)->slip_length;
        if (length == 0)
            continue;
        const int *nodes = ns_space_nodes(space, ns_facet_cell(mesh, f));
        double block[NS_MAX_NODES * NS_MAX_NODES] = {0};
        int index[NS_MAX_NODES];
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_basis basis;
            ns_side_point(mesh, mesh->facet_side[f], rule.lambda[q], &p);
            ns_element_reference(&space->element, p.lambda, &basis);
            for (int i = 0; i < n * n; i++)
                block[i] += factor / length * rule.weight[q] * p.weight * basis.value[i / n] * basis.value[i % n];
        }
        for (int i = 0; i < n; i++)
            index[i] = dirichlet[nodes[i]] ? -1 : nodes[i];
        ns_matrix_add_block(matrix, n, index, n, index, block);
    }
    return NS_OK;
}

ns_status ns_remove_slip_leak(const ns_boundary *boundary, const ns_pair *pair, ns_matrix *divergence)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = pair->mesh;
    const int dim = mesh->dim, rows = pair->pressure.element.count, columns = dim * pair->velocity.element.count;
    ns_rule rule;
    NS_TRY(ns_rule_create(&scratch, dim - 1, DEGREE, &rule));
    for (int f = 0; f < mesh->facet_count; f++) {
        if (!ns_slips(boundary, f) || !ns_facet_has_terms(boundary, f))
            continue;
        const int cell = ns_facet_cell(mesh, f);
        double block[NS_MAX_NODES * 3 * NS_MAX_NODES] = {0};
        int column[3 * NS_MAX_NODES];
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_basis test, trial;
            ns_side_point(mesh, mesh->facet_side[f], rule.lambda[q], &p);
            ns_element_reference(&pair->pressure.element, p.lambda, &test);
            ns_element_reference(&pair->velocity.element, p.lambda, &trial);
            for (int i = 0; i < rows; i++)
                for (int j = 0; j < columns; j++)
                    block[i * columns + j] -=
                        rule.weight[q] * p.weight * test.value[i] * trial.value[j / dim] * p.normal[j % dim];
        }
        for (int j = 0; j < columns; j++)
            column[j] = ns_space_nodes(&pair->velocity, cell)[j / dim] * dim + j % dim;
        ns_matrix_add_block(divergence, rows, ns_space_nodes(&pair->pressure, cell), columns, column, block);
    }
    return NS_OK;
}
