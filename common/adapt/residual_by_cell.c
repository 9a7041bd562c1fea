/* The paper's (22) to (25) write the indicators with the strong residual. Here Green's formula is used backward, so
 * that no second derivatives are needed. With w = z - pi_h z, and s = <sigma n, w> on each side of a cell K,
 *
 *   eta_K^1 = <dU/dt + (U . grad) U - f, w>_K + <sigma, grad w>_K - the sum of K's s,
 *   eta_K^2 = half the sum of s from both cells of each inner side: the jump of the traction,
 *   eta_K^3 = s plus the form's terms there, on each side on the boundary, and
 *   eta_K^4 = <div U, y - pi_h y>_K. */
#include "residual_by_cell.h"

#include "ns/adapt/error_parts.h"
#include "ns/linalg/vector.h"

#include <math.h>

/* A cell's row of `integral`: its two integrals, that of the terms on its facets, and then s on each side. */
enum { MOMENTUM, CONTINUITY, FACETS, SIDES };

struct ns_cell_residuals {
    const ns_space_residual *residual;
    ns_region side[4]; /* side s of every cell */
    ns_table side_velocity, side_pressure, side_weight;
    double *integral; /* [cells * (SIDES + dim + 1)] of this step */
    int *across;      /* [sides] where `integral` has the side that touches it, or -1 */
    double *now;      /* [cells] this step's sum of |eta_K^i| */
    double *parts;
};

NS_INLINE ns_lanes side_integral(const int dim, const ns_cell_residuals *e, int b, int s, const ns_space_locals *l)
{
    const ns_batch *batch = &e->side[s].batch[b];
    ns_lanes sum = {0};
    for (int q = 0; q < e->side[s].rule.count; q++) {
        const ns_frame frame = ns_frame_at(dim, &e->side[s], batch, q);
        ns_form_input at = {0}; /* the stress, which is the integrand's flux, does not depend on the rest */
        ns_integrand f;
        ns_lanes w[3];
        ns_gradient_at(dim, ns_node_count(dim, 2), ns_table_at(&e->side_velocity, batch, q), &frame, l->u,
                       at.x.gradient);
        ns_value_at(dim, dim + 1, 1, ns_table_at(&e->side_pressure, batch, q), l->p, &at.x.p);
        ns_value_at(dim, ns_node_count(dim, 3), dim, ns_table_at(&e->side_weight, batch, q), l->w, w);
        ns_cell_integrand(dim, NS_FORM_RESIDUAL, &e->residual->problem->c->flow, &at, &f);
        for (int c = 0; c < dim; c++)
            sum += frame.weight * w[c] * ns_lanes_dot(dim, f.flux[c], frame.normal);
    }
    return sum;
}

NS_INLINE void integrate_cells(const int dim, const bool revolved, const ns_cell_residuals *e, int first, int end)
{
    const ns_region *cells = &e->residual->op.cells.region;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &cells->batch[b];
        ns_lanes sums[SIDES + 4] = {{0}};
        ns_space_locals l;
        ns_space_gather(dim, e->residual, batch, &l);
        for (int q = 0; q < cells->rule.count; q++) {
            const ns_frame frame = ns_frame_at(dim, cells, batch, q);
            ns_weighted_point p;
            ns_weigh_cell_point(dim, revolved, e->residual, b, q, &frame, &l, &p);
            sums[MOMENTUM] += frame.weight * p.momentum;
            sums[CONTINUITY] += frame.weight * p.continuity;
        }
        for (int s = 0; s <= dim; s++)
            sums[SIDES + s] = side_integral(dim, e, b, s, &l);
        for (int lane = 0; lane < batch->count; lane++)
            for (int i = 0; i <= SIDES + dim; i++)
                e->integral[batch->cell[lane] * (SIDES + dim + 1) + i] = sums[i][lane];
    }
}

NS_CLONED static void cell_kernel(const void *context, int first, int end)
{
    const ns_cell_residuals *e = context;
    if (e->residual->problem->mesh->axisymmetric)
        integrate_cells(2, true, e, first, end);
    else if (e->residual->problem->mesh->dim == 2)
        integrate_cells(2, false, e, first, end);
    else
        integrate_cells(3, false, e, first, end);
}

static void facet_kernel(const void *context, int first, int end)
{
    const ns_cell_residuals *e = context;
    const int dim = e->residual->problem->mesh->dim;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &e->residual->op.facets.region.batch[b];
        ns_lanes hats[NS_LINEAR_NODES];
        ns_weigh_facets(e->residual, b, hats);
        for (int lane = 0; lane < batch->count; lane++)
            for (int i = 0; i <= dim; i++)
                e->integral[batch->cell[lane] * (SIDES + dim + 1) + FACETS] += hats[i][lane];
    }
}

NS_INLINE void combine_sides(const int dim, ns_cell_residuals *e, double k)
{
    enum { THREADED = 2000 }; /* cells, below which threads cost more than they gain */
    const ns_mesh *mesh = e->residual->problem->mesh;
    const int width = SIDES + dim + 1;
#pragma omp parallel for schedule(static) if (mesh->cell_count > THREADED)
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double *own = e->integral + (ptrdiff_t)cell * width;
        double eta[NS_CELL_PARTS] = {own[MOMENTUM], 0, own[FACETS], own[CONTINUITY]};
        for (int s = 0; s <= dim; s++) {
            const int across = e->across[cell * (dim + 1) + s];
            eta[0] -= own[SIDES + s];
            if (across < 0)
                eta[2] += own[SIDES + s];
            else
                eta[1] += (own[SIDES + s] + e->integral[across]) / 2;
        }
        for (int i = 0; i < NS_CELL_PARTS; i++)
            e->parts[cell * NS_CELL_PARTS + i] += k * fabs(eta[i]);
        e->now[cell] = fabs(eta[0]) + fabs(eta[1]) + fabs(eta[2]) + fabs(eta[3]);
    }
}

double ns_cell_residuals_add(ns_cell_residuals *e, double k)
{
    const ns_mesh *mesh = e->residual->problem->mesh;
    ns_region_run(&e->residual->op.cells.region, cell_kernel, e);
    ns_region_run(&e->residual->op.facets.region, facet_kernel, e);
    if (mesh->dim == 2)
        combine_sides(2, e, k);
    else
        combine_sides(3, e, k);
    const ns_spread cells = ns_spread_of(ns_cells_of(mesh), mesh->cell_count, 1);
    return k * ns_spread_sum(&cells, e->now);
}

ns_status ns_cell_residuals_create(ns_pool *pool, const ns_space_residual *residual, double *parts,
                                   ns_cell_residuals **sums)
{
    const ns_mesh *mesh = residual->problem->mesh;
    ns_cell_residuals *e;
    NS_NEW(pool, e, 1);
    *sums = e;
    e->residual = residual;
    e->parts = parts;
    const int corners = mesh->dim + 1;
    for (int s = 0; s < corners; s++)
        NS_TRY(ns_region_of_cells(pool, mesh, mesh->cell_count, NULL, s, NS_FACET_DEGREE, &e->side[s]));
    NS_TRY(ns_table_create(pool, &e->side[0], 1, &e->side_pressure));
    NS_TRY(ns_table_create(pool, &e->side[0], 2, &e->side_velocity));
    NS_TRY(ns_table_create(pool, &e->side[0], 3, &e->side_weight));
    NS_NEW(pool, e->integral, mesh->cell_count * (SIDES + corners));
    NS_TRY(ns_sides_across(pool, mesh, &e->across));
    for (int side = 0; side < mesh->cell_count * corners; side++) {
        const int other = e->across[side];
        e->across[side] = other < 0 ? -1 : other / corners * (SIDES + corners) + SIDES + other % corners;
    }
    NS_NEW(pool, e->now, mesh->cell_count);
    return NS_OK;
}
