#include "ns/flow/weak_form.h"

#include "ns/linalg/vector.h"

enum { MAX_VELOCITIES = 3 * NS_MAX_NODES, MAX_QUADRATIC = 10 };

/* One batch's coefficients and results. */
typedef struct locals {
    ns_lanes u[MAX_VELOCITIES], p[MAX_QUADRATIC], rate[MAX_VELOCITIES], wind[3 * MAX_QUADRATIC];
    ns_lanes momentum[MAX_VELOCITIES], continuity[MAX_QUADRATIC];
} locals;

typedef struct job {
    const ns_operator *op;
    const ns_domain *domain;
    const ns_form *form;
    const double *x;
    double *y;
    void (*add)(void *context, int cell, double *block);
    void *context;
} job;

NS_INLINE void add_convection(const int dim, const job *j, const ns_batch *batch, int q, const ns_frame *frame,
                              const locals *l, const ns_lanes *u, ns_lanes gradient[3][3], ns_lanes *value,
                              ns_lanes flux[3][3])
{
    if (j->form->convection == NS_CONVECTION_SELF) {
        for (int c = 0; c < dim; c++)
            value[c] += ns_lanes_dot(dim, gradient[c], u);
        return;
    }
    const double *row = ns_table_at(&j->domain->wind, batch, q);
    ns_lanes w[3], shear[3][3];
    ns_value_at(dim, ns_node_count(dim, 2), dim, row, l->wind, w);
    ns_gradient_at(dim, ns_node_count(dim, 2), row, frame, l->wind, shear);
    if (j->form->convection == NS_CONVECTION_WIND) {
        for (int c = 0; c < dim; c++)
            value[c] += ns_lanes_dot(dim, shear[c], w);
        return;
    }
    if (j->form->convection == NS_CONVECTION_LINEAR) {
        for (int c = 0; c < dim; c++)
            value[c] += ns_lanes_dot(dim, gradient[c], w) + ns_lanes_dot(dim, shear[c], u);
        return;
    }
    for (int c = 0; c < dim; c++)
        for (int k = 0; k < dim; k++) {
            value[k] += shear[c][k] * u[c];
            flux[c][k] += u[c] * w[k];
        }
}

NS_INLINE void cell_terms(const int dim, const int degree, const job *j, int b, locals *restrict l)
{
    const int nodes = ns_node_count(dim, degree), pressures = ns_node_count(dim, degree - 1);
    const ns_form form = *j->form;
    const ns_region *region = &j->domain->region;
    const ns_batch *batch = &region->batch[b];
    ns_lanes momentum[MAX_VELOCITIES], continuity[MAX_QUADRATIC]; /* local, so that they can stay in registers */
    ns_clear(dim * nodes, momentum);
    ns_clear(pressures, continuity);
    for (int q = 0; q < region->rule.count; q++) {
        const double *row = ns_table_at(&j->domain->velocity, batch, q),
                     *p_row = ns_table_at(&j->domain->pressure, batch, q);
        ns_frame frame = ns_frame_at(dim, region, batch, q);
        frame.weight *= form.negate ? -1 : 1;
        ns_lanes u[3], gradient[3][3], p = {0}, value[3] = {{0}}, flux[3][3];
        ns_value_at(dim, nodes, dim, row, l->u, u);
        ns_gradient_at(dim, nodes, row, &frame, l->u, gradient);
        if (ns_form_is_coupled(&form)) {
            ns_lanes divergence = gradient[0][0];
            for (int k = 1; k < dim; k++)
                divergence += gradient[k][k];
            divergence *= form.divergence;
            ns_test_value(dim, pressures, 1, p_row, &frame, &divergence, continuity);
            ns_value_at(dim, pressures, 1, p_row, l->p, &p);
        }
        ns_stress(dim, form.viscosity, gradient, form.pressure * p, flux);
        if (form.rate)
            ns_value_at(dim, nodes, dim, row, l->rate, value);
        for (int c = 0; c < dim; c++)
            value[c] += form.mass * u[c];
        for (int c = 0; form.force && c < dim; c++)
            value[c] -= form.force[((ptrdiff_t)b * region->rule.count + q) * dim + c];
        if (form.convection != NS_CONVECTION_NONE)
            add_convection(dim, j, batch, q, &frame, l, u, gradient, value, flux);
        ns_test_velocity(dim, nodes, row, &frame, value, flux, momentum);
    }
    NS_UNROLL
    for (int i = 0; i < dim * nodes; i++)
        l->momentum[i] = momentum[i];
    NS_UNROLL
    for (int i = 0; i < pressures; i++)
        l->continuity[i] = continuity[i];
}

NS_INLINE void open_terms(const int dim, int degree, const job *j, int b, locals *restrict l)
{
    const int nodes = ns_node_count(dim, degree);
    const ns_form *form = j->form;
    const ns_region *region = &j->domain->region;
    const ns_batch *batch = &region->batch[b];
    ns_clear(dim * nodes, l->momentum);
    ns_clear(ns_node_count(dim, degree - 1), l->continuity);
    const bool adjoint = form->convection == NS_CONVECTION_ADJOINT,
               linear = adjoint || form->convection == NS_CONVECTION_LINEAR;
    for (int q = 0; q < region->rule.count; q++) {
        const double *row = ns_table_at(&j->domain->velocity, batch, q);
        const int sample = b * region->rule.count + q;
        ns_frame frame = ns_frame_at(dim, region, batch, q);
        frame.weight *= form->negate ? -1 : 1;
        const ns_lanes *n = frame.normal, backflow = form->backflow ? form->backflow[sample] : (ns_lanes){0};
        ns_lanes u[3], w[3], gradient[3][3], p = form->open_pressure ? form->open_pressure[sample] : (ns_lanes){0};
        ns_lanes value[3], flux[3][3] = {{{0}}};
        ns_value_at(dim, nodes, dim, row, l->u, u);
        ns_gradient_at(dim, nodes, row, &frame, l->u, gradient);
        if (form->own_open_pressure)
            ns_value_at(dim, ns_node_count(dim, degree - 1), 1, ns_table_at(&j->domain->pressure, batch, q), l->p, &p);
        if (form->wind)
            ns_value_at(dim, ns_node_count(dim, 2), dim, ns_table_at(&j->domain->wind, batch, q), l->wind, w);
        ns_open_traction(dim, adjoint ? 0 : form->viscosity, j->op->coercive, n, form->wind && !linear ? w : u,
                         gradient, form->wind ? w : u, p, backflow, value);
        for (int i = 0; linear && i < dim; i++) {
            const ns_lanes entering = 0.5 * ns_where_negative(ns_lanes_dot(dim, w, n), backflow);
            value[i] -= entering * (adjoint ? ns_lanes_dot(dim, w, u) * n[i] : ns_lanes_dot(dim, u, n) * w[i]);
            for (int k = 0; adjoint && k < dim; k++)
                flux[k][i] = -form->viscosity * u[i] * n[k];
            if (adjoint && j->op->coercive)
                flux[i][i] += form->viscosity * ns_lanes_dot(dim, u, n);
        }
        ns_test_velocity(dim, nodes, row, &frame, value, flux, l->momentum);
    }
}

NS_INLINE void terms(const int dim, const int degree, const job *j, int b, locals *l)
{
    if (j->domain == &j->op->cells)
        cell_terms(dim, degree, j, b, l);
    else
        open_terms(dim, degree, j, b, l);
}

NS_CLONED static void batch_terms(const job *j, int b, locals *l)
{
    const bool cubic = j->op->pair->velocity.element.degree == 3;
    if (j->op->pair->mesh->dim == 2)
        cubic ? terms(2, 3, j, b, l) : terms(2, 2, j, b, l);
    else
        cubic ? terms(3, 3, j, b, l) : terms(3, 2, j, b, l);
}

NS_INLINE void gather_wind(const int dim, const job *j, const ns_batch *batch, locals *l)
{
    if (j->form->wind)
        ns_gather(ns_node_count(dim, 2), dim, j->op->wind, batch, j->form->wind, l->wind);
}

NS_INLINE void apply_batches(const int dim, const int degree, const job *j, int first, int end)
{
    const int nodes = ns_node_count(dim, degree), pressures = ns_node_count(dim, degree - 1);
    const ns_pair *pair = j->op->pair;
    const bool coupled = ns_form_is_coupled(j->form);
    locals l;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &j->domain->region.batch[b];
        ns_gather(nodes, dim, &pair->velocity, batch, j->x, l.u);
        if (coupled)
            ns_gather(pressures, 1, &pair->pressure, batch, j->x + pair->velocity_size, l.p);
        if (j->form->rate)
            ns_gather(nodes, dim, &pair->velocity, batch, j->form->rate, l.rate);
        gather_wind(dim, j, batch, &l);
        batch_terms(j, b, &l);
        ns_scatter_add(nodes, dim, &pair->velocity, batch, l.momentum, j->y);
        if (coupled)
            ns_scatter_add(pressures, 1, &pair->pressure, batch, l.continuity, j->y + pair->velocity_size);
    }
}

NS_CLONED static void apply_kernel(const void *context, int first, int end)
{
    const job *j = context;
    const bool cubic = j->op->pair->velocity.element.degree == 3;
    if (j->op->pair->mesh->dim == 2)
        cubic ? apply_batches(2, 3, j, first, end) : apply_batches(2, 2, j, first, end);
    else
        cubic ? apply_batches(3, 3, j, first, end) : apply_batches(3, 2, j, first, end);
}

/* Column by column: the operator on each unit vector. */
static void block_kernel(const void *context, int first, int end)
{
    const job *j = context;
    const ns_pair *pair = j->op->pair;
    const int velocities = pair->mesh->dim * pair->velocity.element.count;
    const int n = velocities + (ns_form_is_coupled(j->form) ? pair->pressure.element.count : 0);
    double block[NS_LANES][(MAX_VELOCITIES + MAX_QUADRATIC) * (MAX_VELOCITIES + MAX_QUADRATIC)];
    locals l = {0};
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &j->domain->region.batch[b];
        gather_wind(pair->mesh->dim, j, batch, &l);
        for (int column = 0; column < n; column++) {
            ns_lanes *unit = column < velocities ? &l.u[column] : &l.p[column - velocities];
            *unit += 1;
            batch_terms(j, b, &l);
            *unit -= 1;
            for (int row = 0; row < n; row++)
                for (int lane = 0; lane < NS_LANES; lane++)
                    block[lane][row * n + column] =
                        row < velocities ? l.momentum[row][lane] : l.continuity[row - velocities][lane];
        }
        for (int lane = 0; lane < batch->count; lane++)
            j->add(j->context, batch->cell[lane], block[lane]);
    }
}

static void run(job *j, void (*kernel)(const void *, int, int))
{
    j->domain = &j->op->cells;
    ns_region_run(&j->domain->region, kernel, j);
    j->domain = &j->op->open;
    ns_region_run(&j->domain->region, kernel, j);
}

void ns_operator_apply(const ns_operator *op, const ns_form *form, const double *x, double *y)
{
    ns_vector_zero(ns_form_is_coupled(form) ? op->pair->size : op->pair->velocity_size, y);
    run(&(job){.op = op, .form = form, .x = x, .y = y}, apply_kernel);
}

void ns_operator_blocks(const ns_operator *op, const ns_form *form, void (*add)(void *context, int cell, double *block),
                        void *context)
{
    run(&(job){.op = op, .form = form, .add = add, .context = context}, block_kernel);
}

static ns_status tabulate(ns_pool *pool, int degree, ns_domain *domain)
{
    NS_TRY(ns_table_create(pool, &domain->region, degree, &domain->velocity));
    NS_TRY(ns_table_create(pool, &domain->region, degree - 1, &domain->pressure));
    return ns_table_create(pool, &domain->region, 2, &domain->wind);
}

ns_status ns_operator_create(ns_pool *pool, const ns_pair *pair, const ns_space *wind, int count, const int *cells,
                             const ns_boundary *boundary, int degree, ns_operator *op)
{
    *op = (ns_operator){.pair = pair, .wind = wind, .coercive = boundary->coercive};
    NS_TRY(ns_region_of_cells(pool, pair->mesh, count, cells, -1, degree, &op->cells.region));
    NS_TRY(ns_region_of_facets(pool, pair->mesh, boundary->open, 6, &op->open.region));
    NS_TRY(tabulate(pool, pair->velocity.element.degree, &op->cells));
    return tabulate(pool, pair->velocity.element.degree, &op->open);
}
