#include "ns/flow/operator.h"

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
    const ns_fluid *fluid;
    bool coupled;
    double sign; /* -1 for a residual, which is L - a */
    const double *x;
    double *y;
    void (*add)(void *context, int cell, double *block);
    void *context;
} job;

/* The state, and the wind if the form has one, at point q. */
NS_INLINE void evaluate_fields(const int dim, const int degree, const job *j, const ns_batch *batch, int q,
                               const ns_frame *frame, const locals *l, ns_form_input *at)
{
    const double *row = ns_table_at(&j->domain->velocity, batch, q);
    ns_value_at(dim, ns_node_count(dim, degree), dim, row, l->u, at->x.u);
    ns_gradient_at(dim, ns_node_count(dim, degree), row, frame, l->u, at->x.gradient);
    if (j->coupled)
        ns_value_at(dim, ns_node_count(dim, degree - 1), 1, ns_table_at(&j->domain->pressure, batch, q), l->p,
                    &at->x.p);
    if (j->form->wind) {
        row = ns_table_at(&j->domain->wind, batch, q);
        ns_value_at(dim, ns_node_count(dim, 2), dim, row, l->wind, at->wind.u);
        ns_gradient_at(dim, ns_node_count(dim, 2), row, frame, l->wind, at->wind.gradient);
    }
}

NS_INLINE void cell_terms(const int dim, const int degree, const bool revolved, const job *j, int b, locals *restrict l)
{
    const int nodes = ns_node_count(dim, degree), pressures = ns_node_count(dim, degree - 1);
    const ns_form form = *j->form;
    const ns_region *region = &j->domain->region;
    const ns_batch *batch = &region->batch[b];
    ns_lanes momentum[MAX_VELOCITIES], continuity[MAX_QUADRATIC]; /* local, so that they can stay in registers */
    ns_clear(dim * nodes, momentum);
    ns_clear(pressures, continuity);
    for (int q = 0; q < region->rule.count; q++) {
        const double *row = ns_table_at(&j->domain->velocity, batch, q);
        ns_frame frame = ns_frame_at(dim, region, batch, q);
        ns_form_input at = {.force = form.force ? form.force + ((ptrdiff_t)b * region->rule.count + q) * dim : NULL};
        ns_integrand f;
        evaluate_fields(dim, degree, j, batch, q, &frame, l, &at);
        if (form.rate)
            ns_value_at(dim, nodes, dim, row, l->rate, at.inertia);
        for (int c = 0; c < dim; c++)
            at.inertia[c] += form.mass * at.x.u[c];
        if (revolved)
            ns_revolved_cell_integrand(batch->inverse_radius + q, form.kind, j->fluid, &at, &f);
        else
            ns_cell_integrand(dim, form.kind, j->fluid, &at, &f);
        frame.weight *= j->sign;
        ns_test_velocity(dim, nodes, row, &frame, f.value, f.flux, momentum);
        if (j->coupled)
            ns_test_value(dim, pressures, 1, ns_table_at(&j->domain->pressure, batch, q), &frame, &f.continuity,
                          continuity);
    }
    NS_UNROLL
    for (int i = 0; i < dim * nodes; i++)
        l->momentum[i] = momentum[i];
    NS_UNROLL
    for (int i = 0; i < pressures; i++)
        l->continuity[i] = continuity[i];
}

NS_INLINE void facet_terms(const int dim, int degree, const job *j, int b, locals *restrict l)
{
    const int nodes = ns_node_count(dim, degree);
    const ns_region *region = &j->domain->region;
    const ns_batch *batch = &region->batch[b];
    ns_clear(dim * nodes, l->momentum);
    ns_clear(ns_node_count(dim, degree - 1), l->continuity);
    for (int q = 0; q < region->rule.count; q++) {
        ns_frame frame = ns_frame_at(dim, region, batch, q);
        const ns_facet facet = ns_operator_facet(j->op, j->fluid, batch, &frame, q);
        ns_form_input at = {0};
        ns_integrand f;
        at.pressure = j->form->open_pressure ? j->form->open_pressure[b * region->rule.count + q] : (ns_lanes){0};
        evaluate_fields(dim, degree, j, batch, q, &frame, l, &at);
        ns_facet_integrand(j->form->kind, &facet, &at, &f);
        frame.weight *= j->sign;
        ns_test_velocity(dim, nodes, ns_table_at(&j->domain->velocity, batch, q), &frame, f.value, f.flux, l->momentum);
        ns_test_value(dim, ns_node_count(dim, degree - 1), 1, ns_table_at(&j->domain->pressure, batch, q), &frame,
                      &f.continuity, l->continuity);
    }
}

NS_INLINE void terms(const int dim, const int degree, const job *j, int b, locals *l)
{
    if (j->domain != &j->op->cells)
        facet_terms(dim, degree, j, b, l);
    else if (dim == 2 && j->op->pair->mesh->axisymmetric)
        cell_terms(dim, degree, true, j, b, l);
    else
        cell_terms(dim, degree, false, j, b, l);
}

/* From the coefficients in `l` to the results there. Each dimension and degree gets a kernel of its own. */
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
    const bool coupled = j->coupled;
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

/* The form of incompressibility at a velocity of zero, whose values need not be found, and whose divergence is zero. */
NS_INLINE void apply_pressure_batches(const int dim, const int degree, const job *j, int first, int end)
{
    const int nodes = ns_node_count(dim, degree), pressures = ns_node_count(dim, degree - 1);
    const ns_pair *pair = j->op->pair;
    const ns_domain *cells = j->domain;
    for (const ns_batch *batch = cells->region.batch + first; batch < cells->region.batch + end; batch++) {
        ns_lanes p[MAX_QUADRATIC], momentum[MAX_VELOCITIES];
        ns_gather(pressures, 1, &pair->pressure, batch, j->x + pair->velocity_size, p);
        ns_clear(dim * nodes, momentum);
        for (int q = 0; q < cells->region.rule.count; q++) {
            const ns_frame frame = ns_frame_at(dim, &cells->region, batch, q);
            ns_form_input at = {0};
            ns_integrand f;
            ns_value_at(dim, pressures, 1, ns_table_at(&cells->pressure, batch, q), p, &at.x.p);
            ns_cell_integrand(dim, NS_FORM_INCOMPRESSIBILITY, j->fluid, &at, &f);
            ns_test_velocity(dim, nodes, ns_table_at(&cells->velocity, batch, q), &frame, f.value, f.flux, momentum);
        }
        ns_scatter_add(nodes, dim, &pair->velocity, batch, momentum, j->y);
    }
}

/* Only in 3D does this cost enough to deserve a kernel. */
NS_CLONED static void pressure_kernel(const void *context, int first, int end)
{
    const job *j = context;
    if (j->op->pair->mesh->dim == 2 || j->domain != &j->op->cells)
        apply_kernel(context, first, end);
    else if (j->op->pair->velocity.element.degree == 3)
        apply_pressure_batches(3, 3, j, first, end);
    else
        apply_pressure_batches(3, 2, j, first, end);
}

/* Column by column: the operator on each unit vector. */
static void block_kernel(const void *context, int first, int end)
{
    const job *j = context;
    const ns_pair *pair = j->op->pair;
    const int velocities = pair->mesh->dim * pair->velocity.element.count;
    const int n = velocities + (j->coupled ? pair->pressure.element.count : 0);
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

/* A hat function's value at a node is the node's barycentric coordinate. */
static double hat_at(const ns_element *element, int node, int vertex)
{
    return (double)element->lattice[node][vertex] / element->degree;
}

/* Column by column: the operator on each hat function, and the results summed to those of hat functions. */
static void linear_block_kernel(const void *context, int first, int end)
{
    enum { MOST = 4 * 4 };
    const job *j = context;
    const ns_element *velocity = &j->op->pair->velocity.element, *pressure = &j->op->pair->pressure.element;
    const int dim = velocity->dim, velocities = dim * (dim + 1), n = velocities + dim + 1;
    double block[NS_LANES][MOST * MOST];
    locals l;
    for (int b = first; b < end; b++) {
        const ns_batch *batch = &j->domain->region.batch[b];
        gather_wind(dim, j, batch, &l);
        for (int column = 0; column < n; column++) {
            ns_clear(dim * velocity->count, l.u);
            ns_clear(pressure->count, l.p);
            for (int i = 0; column < velocities && i < velocity->count; i++)
                l.u[i * dim + column % dim] += hat_at(velocity, i, column / dim);
            for (int i = 0; column >= velocities && i < pressure->count; i++)
                l.p[i] += hat_at(pressure, i, column - velocities);
            batch_terms(j, b, &l);
            for (int row = 0; row < n; row++) {
                ns_lanes sum = {0};
                for (int i = 0; row < velocities && i < velocity->count; i++)
                    sum += hat_at(velocity, i, row / dim) * l.momentum[i * dim + row % dim];
                for (int i = 0; row >= velocities && i < pressure->count; i++)
                    sum += hat_at(pressure, i, row - velocities) * l.continuity[i];
                for (int lane = 0; lane < NS_LANES; lane++)
                    block[lane][row * n + column] = sum[lane];
            }
        }
        for (int lane = 0; lane < batch->count; lane++)
            j->add(j->context, batch->cell[lane], block[lane]);
    }
}

static void run(job *j, void (*kernel)(const void *, int, int))
{
    j->fluid = j->form->fluid ? j->form->fluid : &j->op->boundary->c->flow;
    j->coupled = ns_form_is_coupled(j->form->kind);
    j->sign = ns_form_is_residual(j->form->kind) ? -1 : 1;
    j->domain = &j->op->cells;
    if (j->form->kind != NS_FORM_PRESSURE_MISS)
        ns_region_run(&j->domain->region, kernel, j);
    j->domain = &j->op->facets;
    ns_region_run(&j->domain->region, kernel, j);
}

void ns_operator_apply(const ns_operator *op, const ns_form *form, const double *x, double *y)
{
    ns_vector_zero(ns_form_is_coupled(form->kind) ? op->pair->size : op->pair->velocity_size, y);
    run(&(job){.op = op, .form = form, .x = x, .y = y}, apply_kernel);
    ns_spread_update(ns_form_is_coupled(form->kind) ? &op->pair->all : &op->pair->velocities, y);
    for (int i = 0; ns_form_has_resistance(form->kind) && i < op->outlets.count; i++) {
        const double rise = form->rise ? form->rise[i] : op->outlets.resistance[i] * ns_outflow(&op->outlets, i, x);
        ns_add_outlet_load(&op->outlets, i, ns_form_is_residual(form->kind) ? -rise : rise, y);
    }
}

void ns_operator_pressure_force(const ns_operator *op, const double *x, double *y)
{
    ns_vector_zero(op->pair->size, y);
    run(&(job){.op = op, .form = &(ns_form){.kind = NS_FORM_INCOMPRESSIBILITY}, .x = x, .y = y}, pressure_kernel);
}

void ns_operator_blocks(const ns_operator *op, const ns_form *form, void (*add)(void *context, int cell, double *block),
                        void *context)
{
    run(&(job){.op = op, .form = form, .add = add, .context = context}, block_kernel);
}

void ns_operator_linear_blocks(const ns_operator *op, const ns_form *form,
                               void (*add)(void *context, int cell, double *block), void *context)
{
    run(&(job){.op = op, .form = form, .add = add, .context = context}, linear_block_kernel);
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
    enum { FACET_DEGREE = 6 }; /* exact for the backflow term of quadratics */
    NS_SCOPED ns_pool scratch = {0};
    int *section;
    NS_NEW(&scratch, section, pair->mesh->facet_count);
    for (int f = 0; f < pair->mesh->facet_count; f++)
        section[f] = ns_facet_has_terms(boundary, f) ? boundary->condition[f] : -1;
    *op = (ns_operator){.boundary = boundary, .pair = pair, .wind = wind};
    NS_TRY(ns_region_of_cells(pool, pair->mesh, count, cells, -1, degree, &op->cells.region));
    NS_TRY(
        ns_region_of_facets(pool, pair->mesh, boundary->c->condition_count, section, FACET_DEGREE, &op->facets.region));
    NS_TRY(ns_outlets_create(pool, boundary, pair, &op->outlets));
    NS_TRY(tabulate(pool, pair->velocity.element.degree, &op->cells));
    return tabulate(pool, pair->velocity.element.degree, &op->facets);
}
