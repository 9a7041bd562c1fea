#include "residual_by_vertex.h"

#include "ns/linalg/vector.h"

typedef struct job {
    const ns_vertex_residuals *sums;
    const ns_space_residual *residual;
    double k;
} job;

/* hats[i] += a - L at the test function w phi_i. By the product rule that is the weighted integrand times phi_i, and
 * (sigma w) . grad phi_i. */
NS_INLINE void add_to_hats(const int dim, const double *row, const ns_frame *frame, const ns_weighted_point *p,
                           ns_lanes *hats)
{
    const ns_lanes weighted = p->momentum + p->continuity;
    ns_lanes flux[3];
    for (int k = 0; k < dim; k++) /* sigma is symmetric */
        flux[k] = ns_lanes_dot(dim, p->integrand.flux[k], p->weight.u) * frame->weight;
    for (int i = 0; i < dim; i++) { /* the hats sum to one, so the first has minus the gradients of the others */
        const ns_lanes part = ns_lanes_dot(dim, flux, frame->inverse + i * dim);
        hats[i + 1] += part;
        hats[0] -= part;
    }
    ns_test_value(dim, dim + 1, 1, row, frame, &weighted, hats);
}

NS_INLINE void add_to_squares(const int dim, const bool revolved, const double *row, const ns_frame *frame,
                              const ns_values *x, double k, ns_lanes *sums)
{
    const ns_lanes divergence = ns_divergence(revolved ? 3 : dim, x);
    ns_lanes squares[2] = {divergence * divergence * ns_lanes_dot(dim, x->u, x->u)};
    for (int c = 0; c < dim; c++)
        squares[1] += ns_lanes_dot(dim, x->gradient[c], x->gradient[c]);
    squares[0] *= k;
    squares[1] *= k;
    ns_test_value(dim, dim + 1, 2, row, frame, squares, sums);
}

NS_INLINE void add_cells(const int dim, const bool revolved, const job *j, int first, int end)
{
    const ns_domain *cells = &j->residual->op.cells;
    const ns_space *linear = &j->residual->problem->pair.pressure;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &cells->region.batch[b];
        ns_lanes hats[NS_LINEAR_NODES] = {{0}}, squares[2 * NS_LINEAR_NODES] = {{0}};
        ns_space_locals l;
        ns_space_gather(dim, j->residual, batch, &l);
        for (int q = 0; q < cells->region.rule.count; q++) {
            const ns_frame frame = ns_frame_at(dim, &cells->region, batch, q);
            const double *row = ns_table_at(&cells->pressure, batch, q);
            ns_weighted_point p;
            ns_weigh_cell_point(dim, revolved, j->residual, b, q, &frame, &l, &p);
            add_to_hats(dim, row, &frame, &p, hats);
            add_to_squares(dim, revolved, row, &frame, &p.at.x, j->k, squares);
        }
        ns_scatter_add(dim + 1, 1, linear, batch, hats, j->sums->work);
        ns_scatter_add(dim + 1, 2, linear, batch, squares, j->sums->squares);
    }
}

NS_CLONED static void cell_kernel(const void *context, int first, int end)
{
    const job *j = context;
    if (j->residual->problem->mesh->axisymmetric)
        add_cells(2, true, j, first, end);
    else if (j->residual->problem->mesh->dim == 2)
        add_cells(2, false, j, first, end);
    else
        add_cells(3, false, j, first, end);
}

static void facet_kernel(const void *context, int first, int end)
{
    const job *j = context;
    const ns_problem *p = j->residual->problem;
    for (int b = first; b < end; b++) {
        ns_lanes hats[NS_LINEAR_NODES];
        ns_weigh_facets(j->residual, b, hats);
        ns_scatter_add(p->mesh->dim + 1, 1, &p->pair.pressure, &j->residual->op.facets.region.batch[b], hats,
                       j->sums->work);
    }
}

double ns_vertex_residuals_add(const ns_vertex_residuals *sums, const ns_space_residual *residual, double k)
{
    const int vertices = residual->problem->mesh->vertex_count;
    const job j = {sums, residual, k};
    ns_vector_zero(vertices, sums->work);
    ns_region_run(&residual->op.cells.region, cell_kernel, &j);
    ns_region_run(&residual->op.facets.region, facet_kernel, &j);
    ns_vector_add(vertices, -k, sums->work, sums->share); /* r = L - a */
    return -k * ns_spread_sum(&residual->problem->pair.pressures, sums->work);
}
