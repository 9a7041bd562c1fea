#include "dual_traction.h"

#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"

enum { MOST_ON_FACET = 10 }; /* nodes of a cubic triangle, or pressures of a quadratic tetrahedron */

struct ns_dual_traction {
    const ns_constraints *dual;
    ns_matrix normal_load; /* from the dual's pressures to <y n, v> at its Dirichlet nodes */
    ns_factor *mass;       /* on Gamma_D: it turns loads at the nodes into a continuous function */
    ns_matrix to_points;   /* from such a function's nodes */
    ns_matrix pressure;    /* from the dual's pressures to the points */
    double (*normal)[3];   /* [points] */
    double *nodal, *y;     /* work: [Dirichlet nodes * dim] and [points] */
};

/* Each facet's nodes, by their places among the Dirichlet nodes; -1 for a facet that is not on Gamma_D. */
static ns_status list_nodes(ns_pool *pool, const ns_constraints *dual, ns_index_table *table)
{
    const ns_space *space = &dual->pair->velocity;
    const ns_mesh *mesh = space->mesh;
    const int width = ns_facet_node_count(mesh->dim, space->element.degree);
    int *index, nodes[NS_MAX_NODES];
    NS_NEW(pool, index, mesh->facet_count * width);
    for (int f = 0; f < mesh->facet_count; f++) {
        const int count = ns_space_facet_nodes(space, f, nodes, NULL);
        for (int i = 0; i < count; i++)
            index[f * width + i] = ns_is_dirichlet(dual->boundary, f) ? dual->dirichlet.index[nodes[i]] : -1;
    }
    *table = (ns_index_table){mesh->facet_count, width, dual->dirichlet.count, index};
    return NS_OK;
}

/* A point of a facet, with the basis functions of the facet's velocity nodes and of the cell's pressure nodes. */
typedef struct basis_point {
    ns_point p;
    double velocity[MOST_ON_FACET];
    ns_basis pressure;
} basis_point;

static void evaluate_bases(const ns_pair *pair, int facet, const double *lambda, basis_point *at)
{
    int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
    const int count = ns_space_facet_nodes(&pair->velocity, facet, nodes, local);
    ns_basis velocity;
    *at = (basis_point){0};
    ns_side_point(pair->mesh, pair->mesh->facet_side[facet], lambda, &at->p);
    ns_element_reference(&pair->velocity.element, at->p.lambda, &velocity);
    ns_element_reference(&pair->pressure.element, at->p.lambda, &at->pressure);
    for (int i = 0; i < count; i++)
        at->velocity[i] = velocity.value[local[i]];
}

static ns_status assemble(ns_pool *pool, ns_dual_traction *t, const ns_index_table *nodes, const ns_rule *rule)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_pair *pair = t->dual->pair;
    const int dim = pair->mesh->dim, n = nodes->width, height = n * dim, width = pair->pressure.element.count;
    int *rows, *columns;
    ns_matrix mass;
    NS_NEW(&scratch, rows, nodes->count * height);
    NS_NEW(&scratch, columns, nodes->count * width);
    for (int i = 0; i < nodes->count * height; i++)
        rows[i] = nodes->index[i / dim] < 0 ? -1 : nodes->index[i / dim] * dim + i % dim;
    for (int i = 0; i < nodes->count * width; i++)
        columns[i] = ns_space_nodes(&pair->pressure, ns_facet_cell(pair->mesh, i / width))[i % width];
    NS_TRY(ns_matrix_pattern(pool, &(ns_index_table){nodes->count, height, nodes->range * dim, rows},
                             &(ns_index_table){nodes->count, width, pair->pressure.count, columns}, &t->normal_load));
    NS_TRY(ns_matrix_pattern(&scratch, nodes, nodes, &mass));
    mass.by_row = mass.by_column = ns_node_set_spread(&t->dual->dirichlet, 1);
    t->normal_load.by_row = ns_spread_times(mass.by_row, dim);
    for (int f = 0; f < nodes->count; f++) {
        if (rows[f * height] < 0)
            continue;
        double load[3 * MOST_ON_FACET * MOST_ON_FACET] = {0}, products[MOST_ON_FACET * MOST_ON_FACET] = {0};
        for (int q = 0; q < rule->count; q++) {
            basis_point at;
            evaluate_bases(pair, f, rule->lambda[q], &at);
            const double weight = rule->weight[q] * at.p.weight;
            for (int i = 0; i < n * n; i++)
                products[i] += weight * at.velocity[i / n] * at.velocity[i % n];
            for (int i = 0; i < height; i++)
                for (int j = 0; j < width; j++)
                    load[i * width + j] += weight * at.velocity[i / dim] * at.p.normal[i % dim] * at.pressure.value[j];
        }
        ns_matrix_add_block(&mass, n, nodes->index + f * n, n, nodes->index + f * n, products);
        ns_matrix_add_block(&t->normal_load, height, rows + f * height, width, columns + f * width, load);
    }
    NS_TRY(ns_factor_create(pool, NS_FACTOR_CHOLESKY, NULL, &t->mass));
    return ns_factor_compute(t->mass, &mass);
}

ns_status ns_dual_traction_create(ns_pool *pool, const ns_constraints *dual, const ns_rule *rule, int count,
                                  const int *facets, ns_dual_traction **traction)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *pressure = &dual->pair->pressure;
    ns_dual_traction *t;
    ns_index_table nodes;
    NS_NEW(pool, t, 1);
    *traction = t;
    *t = (ns_dual_traction){
        .dual = dual, .to_points.columns = dual->dirichlet.count, .pressure.columns = pressure->count};
    NS_NEW(pool, t->normal, count * rule->count);
    NS_NEW(pool, t->y, count * rule->count);
    NS_NEW(pool, t->nodal, dual->dirichlet.count * pressure->mesh->dim);
    NS_TRY(list_nodes(&scratch, dual, &nodes));
    for (int i = 0; i < count * rule->count; i++) {
        const int facet = facets[i / rule->count];
        basis_point at;
        evaluate_bases(dual->pair, facet, rule->lambda[i % rule->count], &at);
        for (int k = 0; k < 3; k++)
            t->normal[i][k] = at.p.normal[k];
        NS_TRY(ns_matrix_append_row(pool, &t->to_points, nodes.width, nodes.index + facet * nodes.width, at.velocity));
        NS_TRY(ns_matrix_append_row(pool, &t->pressure, pressure->element.count, ns_space_nodes(pressure, at.p.cell),
                                    at.pressure.value));
    }
    return assemble(pool, t, &nodes, rule);
}

void ns_dual_traction_find(ns_dual_traction *t, const double *z, const double *reaction, double *lambda)
{
    const int dim = t->dual->pair->mesh->dim;
    const double *y = z + t->dual->pair->velocity_size;
    ns_matrix_apply(&t->normal_load, 1, y, t->nodal);
    ns_vector_add(t->normal_load.rows, 1, reaction, t->nodal);
    ns_factor_solve(t->mass, dim, t->nodal, t->nodal);
    ns_matrix_apply(&t->to_points, dim, t->nodal, lambda);
    ns_matrix_apply(&t->pressure, 1, y, t->y);
    for (int i = 0; i < t->pressure.rows; i++)
        for (int c = 0; c < dim; c++)
            lambda[i * dim + c] -= t->y[i] * t->normal[i][c];
}

void ns_dual_traction_miss(ns_dual_traction *t, const double *weight, double *density)
{
    const int dim = t->dual->pair->mesh->dim;
    const ns_matrix *basis = &t->to_points;
    ns_vector_zero(basis->columns * dim, t->nodal);
    for (int i = 0; i < basis->rows; i++)
        for (int64_t e = basis->start[i]; e < basis->start[i + 1]; e++)
            ns_vector_add(dim, weight[i] * basis->value[e], density + i * dim, t->nodal + basis->column[e] * dim);
    ns_factor_solve(t->mass, dim, t->nodal, t->nodal);
    for (int i = 0; i < basis->rows; i++)
        for (int64_t e = basis->start[i]; e < basis->start[i + 1]; e++)
            ns_vector_add(dim, -basis->value[e], t->nodal + basis->column[e] * dim, density + i * dim);
}
