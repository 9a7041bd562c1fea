#include "ns/fem/transport.h"

#include "ns/base/lanes.h"
#include "ns/fem/quadrature.h"

#include <math.h>

typedef struct assembly {
    const ns_space *space;
    const ns_transport *form;
    ns_rule rule;
    ns_basis *own, *quadratic; /* [rule.count] on the reference cell */
} assembly;

/* The wind at a point, from the reference basis there. Returns its divergence. */
static double wind_at(const ns_transport *form, const ns_point *p, const ns_basis *basis, double w[3])
{
    const int dim = form->wind_space->mesh->dim, *nodes = ns_space_nodes(form->wind_space, p->cell);
    double divergence = 0;
    w[0] = w[1] = w[2] = 0;
    for (int i = 0; i < form->wind_space->element.count; i++)
        for (int c = 0; c < dim; c++) {
            const double coefficient = form->wind[nodes[i] * dim + c];
            w[c] += coefficient * basis->value[i];
            for (int j = 0; j < dim; j++)
                divergence += coefficient * basis->gradient[i][j] * p->gradient[j + 1][c];
        }
    return divergence + w[1] * p->inverse_radius;
}

/* delta in <delta w . grad u, w . grad v>: h / (2 |w|) (1 - 1 / Pe), where h is the spacing of the nodes along the
 * wind. */
static double streamline_diffusion(const assembly *a, const ns_point *p, const double w[3])
{
    double rate = 0; /* 2 |w| / h */
    for (int i = 0; i <= a->space->mesh->dim; i++)
        rate += a->space->element.degree * fabs(ns_dot3(w, p->gradient[i]));
    const double excess = ns_dot3(w, w) - a->form->diffusion * rate;
    return excess > 0 ? a->form->upwinding * excess / (ns_dot3(w, w) * rate) : 0;
}

/* block[i * n + j], for test function i and trial function j. */
NS_CLONED static void integrate_cell(const assembly *a, int cell, double *restrict block)
{
    const ns_mesh *mesh = a->space->mesh;
    const int n = a->space->element.count;
    const bool curved = ns_cell_is_curved(mesh, cell);
    ns_point p;
    for (int q = 0; q < a->rule.count; q++) {
        if (curved || mesh->axisymmetric || !q)
            ns_cell_point(mesh, cell, a->rule.lambda[q], &p);
        const ns_basis *basis = &a->own[q];
        double w[3], gradient[3][NS_MAX_NODES], along[NS_MAX_NODES], source[NS_MAX_NODES];
        const double reaction = a->form->mass + wind_at(a->form, &p, &a->quadratic[q], w) / 2;
        const double weight = a->rule.weight[q] * p.weight, delta = streamline_diffusion(a, &p, w);
        for (int j = 0; j < n; j++) {
            for (int k = 0; k < 3; k++)
                gradient[k][j] = basis->gradient[j][0] * p.gradient[1][k] + basis->gradient[j][1] * p.gradient[2][k] +
                                 basis->gradient[j][2] * p.gradient[3][k];
            along[j] = w[0] * gradient[0][j] + w[1] * gradient[1][j] + w[2] * gradient[2][j];
            source[j] = along[j] + reaction * basis->value[j];
        }
        for (int i = 0; i < n; i++) {
            double flux[3];
            for (int k = 0; k < 3; k++)
                flux[k] = weight * (a->form->diffusion * gradient[k][i] + delta * along[i] * w[k]);
            for (int j = 0; j < n; j++)
                block[i * n + j] += weight * basis->value[i] * source[j] + flux[0] * gradient[0][j] +
                                    flux[1] * gradient[1][j] + flux[2] * gradient[2][j];
        }
    }
}

static void add_block(const assembly *a, const int *index, int cell, double *block, ns_matrix *matrix)
{
    const int n = a->space->element.count;
    for (int i = 0; i < n; i++) {
        for (int j = 0; a->form->transposed && j < i; j++) {
            const double lower = block[i * n + j];
            block[i * n + j] = block[j * n + i];
            block[j * n + i] = lower;
        }
        if (index[i] < 0)
            *ns_matrix_diagonal(matrix, ns_space_nodes(a->space, cell)[i]) += fabs(block[i * (n + 1)]);
    }
    ns_matrix_add_block(matrix, n, index, n, index, block);
}

ns_status ns_assemble_transport(ns_pool *pool, const ns_space *space, const bool *dirichlet, const ns_transport *form,
                                ns_matrix *matrix)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = space->mesh;
    const int n = space->element.count, degree = 2 * space->element.degree; /* exact for a wind that is linear */
    assembly a = {.space = space, .form = form};
    int *index;
    NS_TRY(ns_rule_create(&scratch, mesh->dim, degree, &a.rule));
    NS_NEW(&scratch, a.own, a.rule.count);
    NS_NEW(&scratch, a.quadratic, a.rule.count);
    for (int q = 0; q < a.rule.count; q++) {
        ns_element_reference(&space->element, a.rule.lambda[q], &a.own[q]);
        ns_element_reference(&form->wind_space->element, a.rule.lambda[q], &a.quadratic[q]);
    }
    NS_NEW(&scratch, index, (ptrdiff_t)mesh->cell_count * n);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)mesh->cell_count * n; i++)
        index[i] = dirichlet && dirichlet[space->node[i]] ? -1 : space->node[i];
    const ns_index_table table = {mesh->cell_count, n, space->count, index};
    NS_TRY(ns_matrix_pattern(pool, &table, &table, matrix));
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double block[NS_MAX_NODES * NS_MAX_NODES] = {0};
        integrate_cell(&a, cell, block);
        add_block(&a, index + (ptrdiff_t)cell * n, cell, block, matrix);
    }
    for (int node = 0; node < space->count; node++)
        if (ns_node_is_copy(space, node))
            *ns_matrix_diagonal(matrix, node) = 1;
    return NS_OK;
}
