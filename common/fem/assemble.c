#include "ns/fem/assemble.h"

#include "ns/linalg/vector.h"

#include <math.h>
#include <string.h>

/* A bilinear form, with both bases tabulated at the quadrature points of the reference cell. */
typedef struct integrator {
    ns_bilinear form;
    const ns_space *rows, *columns;
    int components; /* of the columns */
    ns_rule rule;
    ns_basis *test, *trial; /* [rule.count] */
} integrator;

/* The chain rule, from derivatives by the barycentric coordinates to gradients in space. */
static void to_space(const ns_point *p, int count, const ns_basis *reference, double gradient[][3])
{
    for (int i = 0; i < count; i++)
        for (int k = 0; k < 3; k++)
            gradient[i][k] = reference->gradient[i][0] * p->gradient[1][k] +
                             reference->gradient[i][1] * p->gradient[2][k] +
                             reference->gradient[i][2] * p->gradient[3][k];
}

/* The element matrix: block[rows' nodes][columns' nodes][components]. */
static void integrate_cell(const integrator *in, int cell, double *block)
{
    const ns_mesh *mesh = in->rows->mesh;
    const int m = in->rows->element.count, n = in->columns->element.count, components = in->components;
    const bool varies = ns_cell_is_curved(mesh, cell) || mesh->axisymmetric;
    memset(block, 0, (size_t)(m * n * components) * sizeof *block);
    double g[NS_MAX_NODES][3] = {{0}};
    ns_point p;
    for (int q = 0; q < in->rule.count; q++) {
        if (varies || q == 0) /* an affine cell has one Jacobian and one weight */
            ns_cell_point(mesh, cell, in->rule.lambda[q], &p);
        const double w = in->rule.weight[q] * p.weight, *test = in->test[q].value, *trial = in->trial[q].value;
        if (in->form == NS_DIVERGENCE)
            to_space(&p, n, &in->trial[q], g);
        else if (in->form != NS_MASS)
            to_space(&p, m, &in->test[q], g);
        for (int j = 0; in->form == NS_DIVERGENCE && mesh->axisymmetric && j < n; j++)
            g[j][1] += trial[j] * p.inverse_radius;
        for (int i = 0; i < m; i++)
            for (int j = 0; j < n; j++) {
                double *entry = block + (i * n + j) * components;
                if (in->form == NS_MASS)
                    *entry += w * test[i] * trial[j];
                else if (in->form == NS_STIFFNESS)
                    *entry += w * ns_dot3(g[i], g[j]);
                else
                    for (int c = 0; c < components; c++)
                        entry[c] += w * (in->form == NS_DIVERGENCE ? test[i] * g[j][c] : g[i][c] * trial[j]);
            }
    }
}

/* The space's table with `components` unknowns at each node, and -1 at the Dirichlet nodes. */
static ns_status unknowns(ns_pool *pool, const ns_space *space, int components, const bool *dirichlet,
                          ns_index_table *table)
{
    *table =
        (ns_index_table){space->mesh->cell_count, space->element.count * components, space->count * components, NULL};
    int *index;
    NS_NEW(pool, index, (ptrdiff_t)table->count * table->width);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)table->count * space->element.count; i++)
        for (int c = 0; c < components; c++)
            index[i * components + c] = dirichlet && dirichlet[space->node[i]] ? -1 : space->node[i] * components + c;
    table->index = index;
    return NS_OK;
}

ns_status ns_assemble_matrix(ns_pool *pool, ns_bilinear form, const ns_space *rows, const ns_space *columns,
                             const bool *dirichlet, ns_matrix *matrix)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = rows->mesh;
    const bool square = form == NS_MASS || form == NS_STIFFNESS;
    integrator in = {.form = form, .rows = rows, .columns = columns, .components = square ? 1 : mesh->dim};
    /* The rule is exact on affine cells. A curved cell's Jacobian varies, so a mesh with one gets at least this degree.
     */
    enum { CURVED_DEGREE = 5 };
    const int derivatives = form == NS_MASS ? 0 : form == NS_STIFFNESS ? 2 : 1;
    const int degree = rows->element.degree + columns->element.degree - derivatives + mesh->axisymmetric;
    NS_TRY(ns_rule_create(&scratch, mesh->dim, mesh->bend ? NS_MAX(degree, CURVED_DEGREE) : degree, &in.rule));
    NS_NEW(&scratch, in.test, in.rule.count);
    NS_NEW(&scratch, in.trial, in.rule.count);
    for (int q = 0; q < in.rule.count; q++) {
        ns_element_reference(&rows->element, in.rule.lambda[q], &in.test[q]);
        ns_element_reference(&columns->element, in.rule.lambda[q], &in.trial[q]);
    }
    ns_index_table r, c;
    NS_TRY(unknowns(&scratch, rows, 1, dirichlet, &r));
    NS_TRY(unknowns(&scratch, columns, in.components, dirichlet, &c));
    NS_TRY(ns_matrix_pattern(pool, &r, square ? &r : &c, matrix));
    matrix->by_row = ns_space_spread(rows, 1);
    matrix->by_column = ns_space_spread(columns, in.components);
    for (ptrdiff_t cell = 0; cell < mesh->cell_count; cell++) {
        double block[NS_MAX_NODES * NS_MAX_NODES * 3];
        integrate_cell(&in, (int)cell, block);
        ns_matrix_add_block(matrix, r.width, r.index + cell * r.width, c.width, c.index + cell * c.width, block);
    }
    for (int node = 0; square && node < rows->count; node++)
        if ((dirichlet && dirichlet[node]) || ns_node_is_copy(rows, node))
            *ns_matrix_diagonal(matrix, node) = 1;
    return NS_OK;
}

void ns_add_density(const ns_pair *pair, const ns_point *point, double weight, const ns_density *density,
                    double *vector)
{
    const int dim = pair->mesh->dim, *nodes = ns_space_nodes(&pair->velocity, point->cell);
    ns_basis basis;
    ns_element_evaluate(&pair->velocity.element, point, &basis);
    for (int i = 0; i < pair->velocity.element.count; i++)
        for (int c = 0; c < dim; c++)
            vector[nodes[i] * dim + c] +=
                weight * (density->velocity[c] * basis.value[i] + ns_dot3(density->gradient[c], basis.gradient[i]));
    for (int i = 0; point->inverse_radius > 0 && i < pair->velocity.element.count; i++)
        vector[nodes[i] * dim + 1] += weight * density->gradient[2][2] * basis.value[i] * point->inverse_radius;
    if (density->pressure == 0)
        return;
    ns_element_reference(&pair->pressure.element, point->lambda, &basis);
    for (int i = 0; i < pair->pressure.element.count; i++)
        vector[pair->velocity_size + ns_space_nodes(&pair->pressure, point->cell)[i]] +=
            weight * density->pressure * basis.value[i];
}

void ns_evaluate_state(const ns_pair *pair, const ns_point *point, const double *state, ns_density *values)
{
    const int dim = pair->mesh->dim, *nodes = ns_space_nodes(&pair->velocity, point->cell);
    ns_basis basis;
    *values = (ns_density){0};
    ns_element_evaluate(&pair->velocity.element, point, &basis);
    for (int i = 0; i < pair->velocity.element.count; i++)
        for (int c = 0; c < dim; c++) {
            values->velocity[c] += state[nodes[i] * dim + c] * basis.value[i];
            for (int k = 0; k < dim; k++)
                values->gradient[c][k] += state[nodes[i] * dim + c] * basis.gradient[i][k];
        }
    if (pair->mesh->axisymmetric) /* on the axis, u_y / y tends to its derivative */
        values->gradient[2][2] =
            point->inverse_radius > 0 ? values->velocity[1] * point->inverse_radius : values->gradient[1][1];
    if (!pair->pressure.count)
        return;
    ns_element_reference(&pair->pressure.element, point->lambda, &basis);
    for (int i = 0; i < pair->pressure.element.count; i++)
        values->pressure +=
            state[pair->velocity_size + ns_space_nodes(&pair->pressure, point->cell)[i]] * basis.value[i];
}

double ns_gradient_norm(const ns_density *values)
{
    double square = 0;
    for (int c = 0; c < 3; c++)
        square += ns_dot3(values->gradient[c], values->gradient[c]);
    return sqrt(square);
}

/* The basis sums to one, so these are the row sums of the mass matrix. */
ns_status ns_assemble_integrals(ns_pool *pool, const ns_space *space, double **integral)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_matrix mass;
    NS_TRY(ns_assemble_matrix(&scratch, NS_MASS, space, space, NULL, &mass));
    NS_NEW(pool, *integral, space->count);
    for (int i = 0; i < space->count; i++)
        for (int64_t e = mass.start[i]; !ns_node_is_copy(space, i) && e < mass.start[i + 1]; e++)
            (*integral)[i] += mass.value[e];
    ns_spread_update(&mass.by_row, *integral);
    return NS_OK;
}

ns_status ns_assemble_mean(ns_pool *pool, const ns_space *space, double **weight)
{
    const ns_spread spread = ns_space_spread(space, 1);
    NS_TRY(ns_assemble_integrals(pool, space, weight));
    ns_vector_combine(space->count, 1 / ns_spread_sum(&spread, *weight), *weight, 0, *weight, *weight);
    return NS_OK;
}
