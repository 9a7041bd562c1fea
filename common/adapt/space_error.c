/* No second derivatives are needed. With s = <sigma n, w> on each side of a cell K,
 *   eta_K^1 = <dU/dt + (U . grad) U - f, w>_K + <sigma, grad w>_K - sum of K's s,
 *   eta_K^2 = half the sum of s from both cells of each inner side, and
 *   eta_K^3 = s plus the form's term on Gamma_N, on each side on the boundary. */
#include "ns/adapt/space_error.h"

#include "ns/linalg/vector.h"

#include <math.h>

enum { MOMENTUM, CONTINUITY, OPEN, SIDES }; /* rows of `term` */

typedef struct job {
    ns_space_error *e;
    ns_form form;
    const double *state, *w;
    double k;
} job;

typedef struct locals {
    ns_lanes u[30], p[4], rate[30], w[3 * NS_MAX_NODES], y[10];
} locals;

NS_INLINE void gather(const int dim, const job *j, const ns_batch *batch, locals *l)
{
    const ns_pair *pair = &j->e->problem->pair, *cubic = j->e->cubic;
    ns_gather(ns_node_count(dim, 2), dim, &pair->velocity, batch, j->state, l->u);
    ns_gather(dim + 1, 1, &pair->pressure, batch, j->state + pair->velocity_size, l->p);
    ns_gather(ns_node_count(dim, 2), dim, &pair->velocity, batch, j->form.rate, l->rate);
    ns_gather(ns_node_count(dim, 3), dim, &cubic->velocity, batch, j->w, l->w);
    ns_gather(ns_node_count(dim, 2), 1, &cubic->pressure, batch, j->w + cubic->velocity_size, l->y);
}

/* hats[i] += the integrals of a(U; w phi_i), where phi_i is hat function i: the integrand times phi_i, and
 * (sigma w) . grad phi_i. */
NS_INLINE void add_to_hats(const int dim, const double *row, const ns_frame *frame, ns_lanes integrand,
                           ns_lanes stress[3][3], const ns_lanes *w, ns_lanes *hats)
{
    ns_lanes flux[3];
    for (int k = 0; k < dim; k++)
        flux[k] = ns_lanes_dot(dim, stress[k], w) * frame->weight;
    for (int i = 0; i < dim; i++) {
        const ns_lanes part = ns_lanes_dot(dim, flux, frame->inverse + i * dim);
        hats[i + 1] += part, hats[0] -= part;
    }
    ns_test_value(dim, dim + 1, 1, row, frame, &integrand, hats);
}

NS_INLINE void cell_integrals(const int dim, const job *j, int b, const locals *l, ns_lanes *hats, ns_lanes *sums)
{
    const ns_space_error *e = j->e;
    const ns_domain *domain = &e->op.cells;
    const ns_batch *batch = &domain->region.batch[b];
    for (int q = 0; q < domain->region.rule.count; q++) {
        const ns_frame frame = ns_frame_at(dim, &domain->region, batch, q);
        const double *row = ns_table_at(&domain->velocity, batch, q), *hat = ns_table_at(&domain->pressure, batch, q);
        ns_lanes u[3], gradient[3][3], rate[3], p, w[3], w_gradient[3][3], y, stress[3][3], momentum = {0},
                                                                                            divergence = {0};
        ns_value_at(dim, ns_node_count(dim, 2), dim, row, l->u, u);
        ns_gradient_at(dim, ns_node_count(dim, 2), row, &frame, l->u, gradient);
        ns_value_at(dim, ns_node_count(dim, 2), dim, row, l->rate, rate);
        ns_value_at(dim, ns_node_count(dim, 2), 1, row, l->y, &y);
        ns_value_at(dim, dim + 1, 1, hat, l->p, &p);
        ns_value_at(dim, ns_node_count(dim, 3), dim, ns_table_at(&e->weight[0], batch, q), l->w, w);
        ns_gradient_at(dim, ns_node_count(dim, 3), ns_table_at(&e->weight[0], batch, q), &frame, l->w, w_gradient);
        ns_stress(dim, j->form.viscosity, gradient, -p, stress);
        for (int c = 0; c < dim; c++) {
            if (j->form.force)
                rate[c] -= j->form.force[((ptrdiff_t)b * domain->region.rule.count + q) * dim + c];
            momentum +=
                (rate[c] + ns_lanes_dot(dim, gradient[c], u)) * w[c] + ns_lanes_dot(dim, stress[c], w_gradient[c]);
            divergence += gradient[c][c];
        }
        sums[MOMENTUM] += frame.weight * momentum;
        sums[CONTINUITY] += frame.weight * y * divergence;
        if (!e->by_vertex)
            continue;
        add_to_hats(dim, hat, &frame, momentum + y * divergence, stress, w, hats);
        ns_lanes squares[2] = {divergence * divergence * ns_lanes_dot(dim, u, u)};
        for (int c = 0; c < dim; c++)
            squares[1] += ns_lanes_dot(dim, gradient[c], gradient[c]);
        squares[0] *= j->k, squares[1] *= j->k;
        ns_test_value(dim, dim + 1, 2, hat, &frame, squares, hats + dim + 1);
    }
}

NS_INLINE ns_lanes side_integral(const int dim, const job *j, int b, int s, const locals *l)
{
    const ns_space_error *e = j->e;
    const ns_batch *batch = &e->side[s].batch[b];
    ns_lanes sum = {0};
    for (int q = 0; q < e->side[s].rule.count; q++) {
        const ns_frame frame = ns_frame_at(dim, &e->side[s], batch, q);
        ns_lanes gradient[3][3], p, w[3], stress[3][3];
        ns_gradient_at(dim, ns_node_count(dim, 2), ns_table_at(&e->side_velocity, batch, q), &frame, l->u, gradient);
        ns_value_at(dim, dim + 1, 1, ns_table_at(&e->side_pressure, batch, q), l->p, &p);
        ns_value_at(dim, ns_node_count(dim, 3), dim, ns_table_at(&e->side_weight, batch, q), l->w, w);
        ns_stress(dim, j->form.viscosity, gradient, -p, stress);
        for (int c = 0; c < dim; c++)
            sum += frame.weight * w[c] * ns_lanes_dot(dim, stress[c], frame.normal);
    }
    return sum;
}

NS_INLINE void cells(const int dim, const job *j, int first, int end)
{
    const ns_space_error *e = j->e;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &e->op.cells.region.batch[b];
        ns_lanes hats[3 * 4] = {{0}}, sums[SIDES + 4] = {{0}};
        locals l;
        gather(dim, j, batch, &l);
        cell_integrals(dim, j, b, &l, hats, sums);
        if (e->by_vertex) {
            ns_scatter_add(dim + 1, 1, &e->problem->pair.pressure, batch, hats, e->now);
            ns_scatter_add(dim + 1, 2, &e->problem->pair.pressure, batch, hats + dim + 1, e->squares);
            continue;
        }
        for (int s = 0; s <= dim; s++)
            sums[SIDES + s] = side_integral(dim, j, b, s, &l);
        for (int lane = 0; lane < batch->count; lane++)
            for (int i = 0; i <= SIDES + dim; i++)
                e->term[batch->cell[lane] * (SIDES + dim + 1) + i] = sums[i][lane];
    }
}

NS_CLONED static void cell_kernel(const void *context, int first, int end)
{
    const job *j = context;
    j->e->problem->mesh->dim == 2 ? cells(2, j, first, end) : cells(3, j, first, end);
}

NS_INLINE void open_facets(const int dim, const job *j, int first, int end)
{
    const ns_space_error *e = j->e;
    const ns_domain *domain = &e->op.open;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &domain->region.batch[b];
        ns_lanes hats[4] = {{0}};
        locals l;
        gather(dim, j, batch, &l);
        for (int q = 0, sample = b * domain->region.rule.count; q < domain->region.rule.count; q++, sample++) {
            const ns_frame frame = ns_frame_at(dim, &domain->region, batch, q);
            ns_lanes u[3], gradient[3][3], w[3], traction[3];
            ns_value_at(dim, ns_node_count(dim, 2), dim, ns_table_at(&domain->velocity, batch, q), l.u, u);
            ns_gradient_at(dim, ns_node_count(dim, 2), ns_table_at(&domain->velocity, batch, q), &frame, l.u, gradient);
            ns_value_at(dim, ns_node_count(dim, 3), dim, ns_table_at(&e->weight[1], batch, q), l.w, w);
            ns_open_traction(dim, j->form.viscosity, e->op.coercive, frame.normal, u, gradient, u,
                             j->form.open_pressure[sample], j->form.backflow ? j->form.backflow[sample] : (ns_lanes){0},
                             traction);
            const ns_lanes integrand = ns_lanes_dot(dim, traction, w);
            ns_test_value(dim, dim + 1, 1, ns_table_at(&domain->pressure, batch, q), &frame, &integrand, hats);
        }
        if (e->by_vertex)
            ns_scatter_add(dim + 1, 1, &e->problem->pair.pressure, batch, hats, e->now);
        for (int lane = 0; !e->by_vertex && lane < batch->count; lane++)
            for (int i = 0; i <= dim; i++)
                e->term[batch->cell[lane] * (SIDES + dim + 1) + OPEN] += hats[i][lane];
    }
}

NS_CLONED static void open_kernel(const void *context, int first, int end)
{
    const job *j = context;
    j->e->problem->mesh->dim == 2 ? open_facets(2, j, first, end) : open_facets(3, j, first, end);
}

NS_INLINE void combine_sides(const int dim, ns_space_error *e, double k)
{
    enum { THREADED = 2000 };
    const ns_mesh *mesh = e->problem->mesh;
    const int width = SIDES + dim + 1;
#pragma omp parallel for schedule(static) if (mesh->cell_count > THREADED)
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double *own = e->term + (ptrdiff_t)cell * width;
        double eta[NS_CELL_PARTS] = {own[MOMENTUM], 0, own[OPEN], own[CONTINUITY]};
        for (int s = 0; s <= dim; s++) {
            const int across = e->across[cell * (dim + 1) + s];
            eta[0] -= own[SIDES + s];
            if (across < 0)
                eta[2] += own[SIDES + s];
            else
                eta[1] += (own[SIDES + s] + e->term[across]) / 2;
        }
        for (int i = 0; i < NS_CELL_PARTS; i++)
            e->parts[cell * NS_CELL_PARTS + i] += k * fabs(eta[i]);
        e->now[cell] = fabs(eta[0]) + fabs(eta[1]) + fabs(eta[2]) + fabs(eta[3]);
    }
}

ns_status ns_space_error_add(ns_space_error *e, double t, double k, const double *state, const double *rate,
                             const double *w, double *sum)
{
    const ns_mesh *mesh = e->problem->mesh;
    job j = {.e = e, .state = state, .w = w, .k = k};
    NS_TRY(ns_residual_form(e->problem, t, rate, &j.form));
    if (e->force.source)
        NS_TRY(ns_samples_at(&e->force, t, &j.form.force));
    ns_vector_zero(mesh->vertex_count, e->now);
    ns_region_run(&e->op.cells.region, cell_kernel, &j);
    ns_region_run(&e->op.open.region, open_kernel, &j);
    if (e->by_vertex)
        ns_vector_add(mesh->vertex_count, -k, e->now, e->vertex);
    else
        mesh->dim == 2 ? combine_sides(2, e, k) : combine_sides(3, e, k);
    *sum = e->by_vertex ? -k * ns_vector_sum(mesh->vertex_count, e->now) : k * ns_vector_sum(mesh->cell_count, e->now);
    return NS_OK;
}

static ns_status create_sides(ns_pool *pool, ns_space_error *e)
{
    const ns_mesh *mesh = e->problem->mesh;
    const int corners = mesh->dim + 1;
    for (int s = 0; s < corners; s++)
        NS_TRY(ns_region_of_cells(pool, mesh, mesh->cell_count, NULL, s, 5, &e->side[s]));
    NS_TRY(ns_table_create(pool, &e->side[0], 1, &e->side_pressure));
    NS_TRY(ns_table_create(pool, &e->side[0], 2, &e->side_velocity));
    NS_TRY(ns_table_create(pool, &e->side[0], 3, &e->side_weight));
    NS_NEW(pool, e->term, mesh->cell_count * (SIDES + corners));
    NS_NEW(pool, e->across, mesh->cell_count * corners);
    for (int side = 0; side < mesh->cell_count * corners; side++) {
        const int other = mesh->neighbour[side];
        e->across[side] = other < 0 ? -1 : other / corners * (SIDES + corners) + SIDES + other % corners;
    }
    NS_NEW(pool, e->parts, mesh->cell_count * NS_CELL_PARTS);
    return NS_OK;
}

ns_status ns_space_error_create(ns_pool *pool, ns_problem *p, const ns_pair *cubic, bool by_vertex, ns_space_error *e)
{
    *e = (ns_space_error){.problem = p, .cubic = cubic, .by_vertex = by_vertex, .op = p->op};
    if (p->c->flow.force && p->c->flow.force->varies_in_space) {
        NS_TRY(ns_operator_create(pool, &p->pair, &p->quadratic, p->mesh->cell_count, NULL, p->boundary, 6, &e->op));
        NS_TRY(ns_samples_of_force(pool, p->c, &e->op.cells.region, NS_ACCURACY_FINER, &e->force));
    }
    NS_TRY(ns_table_create(pool, &e->op.cells.region, 3, &e->weight[0]));
    NS_TRY(ns_table_create(pool, &e->op.open.region, 3, &e->weight[1]));
    NS_NEW(pool, e->now, NS_MAX(p->mesh->vertex_count, p->mesh->cell_count));
    if (!by_vertex)
        return create_sides(pool, e);
    NS_NEW(pool, e->squares, 2 * p->mesh->vertex_count);
    NS_NEW(pool, e->vertex, p->mesh->vertex_count);
    return NS_OK;
}
