#include "ns/view/snapshot.h"

#include "dual_rows.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

#include <string.h>

/* The fields of a primal or a dual, in the order in which add_histories adds them. */
enum { VELOCITY, PRESSURE, VORTICITY, DUAL_VELOCITY, DUAL_PRESSURE };

ns_status ns_snapshot_add(ns_pool *pool, ns_snapshot *s, ns_field kind, double **value)
{
    NS_NEW(pool, kind.value,
           (ptrdiff_t)(kind.on_cells ? s->mesh->cell_count : s->pair.velocity.count) * kind.components);
    s->field[s->count++] = kind;
    *value = kind.value;
    return NS_OK;
}

static ns_status add_field(ns_pool *pool, ns_snapshot *s, const char *name, bool on_cells, int components,
                           double **value)
{
    return ns_snapshot_add(pool, s, (ns_field){name, on_cells, .components = components}, value);
}

static ns_status add_histories(ns_pool *pool, ns_snapshot *s)
{
    const ns_record *r = s->record;
    const bool plane = s->mesh->dim == 2;
    double *unused = NULL;
    s->levels = r->series.steps + 1;
    NS_TRY(ns_history_open(pool, r, ns_primal_fields, &s->primal));
    NS_TRY(ns_space_transfer(pool, &s->pair.pressure, &s->pair.velocity, &s->pressure_to_nodes));
    NS_TRY(add_field(pool, s, "velocity", false, 3, &unused));
    NS_TRY(add_field(pool, s, "pressure", false, 1, &unused));
    NS_TRY(ns_snapshot_add(pool, s, (ns_field){"vorticity", .components = plane ? 1 : 3, .normal = plane}, &unused));
    NS_NEW(pool, s->state, s->pair.size);
    NS_NEW(pool, s->work, s->pair.velocity_size);
    if (r->kind != NS_STAGE_DUAL)
        return NS_OK;
    NS_TRY(ns_dual_rows_open(pool, r, s->quantity, ns_history_stream(s->primal), &s->dual));
    NS_TRY(ns_pair_create(pool, s->mesh, ns_dual_degree(&r->c), &s->dual_pair));
    NS_NEW(pool, s->dual_state, s->dual_pair.size);
    NS_TRY(ns_space_transfer(pool, &s->dual_pair.velocity, &s->pair.velocity, &s->dual_to_nodes[0]));
    NS_TRY(ns_space_transfer(pool, &s->dual_pair.pressure, &s->pair.velocity, &s->dual_to_nodes[1]));
    NS_TRY(add_field(pool, s, "dual_velocity", false, 3, &unused));
    return add_field(pool, s, "dual_pressure", false, 1, &unused);
}

ns_status ns_snapshot_of_mesh(ns_pool *pool, const ns_record *r, ns_snapshot *s)
{
    ns_mesh *own; /* in which both periodic sides have their nodes, as they have in the file */
    NS_NEW(pool, own, 1);
    *own = r->mesh;
    own->periodic = (ns_periodicity){0};
    *s = (ns_snapshot){.record = r, .mesh = own};
    NS_TRY(ns_pair_create(pool, s->mesh, 2, &s->pair));
    return ns_space_positions(pool, &s->pair.velocity, &s->x);
}

ns_status ns_snapshot_create(ns_pool *pool, const ns_record *r, int quantity, ns_snapshot *s)
{
    static const char *const parts[NS_CELL_PARTS] = {"eta_K1", "eta_K2", "eta_K3", "eta_K4"};
    const int cells = r->mesh.cell_count;
    const ns_estimate *estimate = &r->findings[quantity].estimate;
    double *value = NULL;
    NS_TRY(ns_snapshot_of_mesh(pool, r, s));
    s->quantity = quantity;
    if (r->kind == NS_STAGE_PRIMAL || r->kind == NS_STAGE_DUAL)
        return add_histories(pool, s);
    NS_TRY(add_field(pool, s, "height", true, 1, &value));
    for (int cell = 0; cell < cells; cell++)
        value[cell] = ns_cell_height(s->mesh, cell);
    if (r->kind >= NS_STAGE_ESTIMATE)
        s->field[s->count++] = (ns_field){"indicator", true, 1, .value = estimate->indicator};
    for (int i = 0; estimate->parts && i < NS_CELL_PARTS; i++) {
        NS_TRY(add_field(pool, s, parts[i], true, 1, &value));
        for (int cell = 0; cell < cells; cell++)
            value[cell] = estimate->parts[cell * NS_CELL_PARTS + i];
    }
    if (r->marks.cuts)
        NS_TRY(add_field(pool, s, "marks", true, 1, &value));
    for (int cell = 0; r->marks.cuts && cell < cells; cell++)
        value[cell] = r->marks.cuts[cell];
    return NS_OK;
}

static void pad_to_three_components(const ns_snapshot *s, const double *velocity, double *three)
{
    const int dim = s->pair.mesh->dim;
    for (int i = 0; i < s->pair.velocity_size; i++)
        three[i / dim * 3 + i % dim] = velocity[i];
}

/* At each node, the mean of its cells' values. */
static void find_vorticity(ns_snapshot *s)
{
    const ns_space *space = &s->pair.velocity;
    const ns_field *field = &s->field[VORTICITY];
    ns_vector_zero(space->count, s->work);
    ns_vector_zero(space->count * field->components, field->value);
    for (int cell = 0; cell < space->mesh->cell_count; cell++)
        for (int i = 0; i < space->element.count; i++) {
            const int node = ns_space_nodes(space, cell)[i];
            double lambda[4];
            ns_point p;
            ns_density u;
            ns_element_node(&space->element, i, lambda);
            ns_cell_point(space->mesh, cell, lambda, &p);
            ns_evaluate_state(&s->pair, &p, s->state, &u);
            s->work[node]++;
            /* A running mean of component k of the curl; in 2D only the last. s->work counts the node's cells so
             * far. */
            for (int c = 0, k = 3 - field->components; c < field->components; c++, k++) {
                double *mean = &field->value[node * field->components + c];
                *mean += (ns_curl(u.gradient, k) - *mean) / s->work[node];
            }
        }
}

/* The fields on the nodes, from the states. */
static void fill_flow(ns_snapshot *s)
{
    pad_to_three_components(s, s->state, s->field[VELOCITY].value);
    ns_matrix_apply(&s->pressure_to_nodes, 1, s->state + s->pair.velocity_size, s->field[PRESSURE].value);
    find_vorticity(s);
}

static void fill_dual(ns_snapshot *s)
{
    if (!s->dual)
        return;
    ns_matrix_apply(&s->dual_to_nodes[0], s->mesh->dim, s->dual_state, s->work);
    pad_to_three_components(s, s->work, s->field[DUAL_VELOCITY].value);
    ns_matrix_apply(&s->dual_to_nodes[1], 1, s->dual_state + s->dual_pair.velocity_size, s->field[DUAL_PRESSURE].value);
}

ns_status ns_snapshot_read(const ns_snapshot *s, int level, double *state)
{
    NS_TRY(ns_history_stream(s->primal).read(s->primal, level, state));
    for (int i = s->pair.velocity_size; i < s->pair.size; i++)
        state[i] *= s->record->c.flow.density;
    return NS_OK;
}

static ns_status read_both(const ns_snapshot *s, int level, double *state, double *dual_state)
{
    NS_TRY(ns_snapshot_read(s, level, state));
    return s->dual ? ns_dual_rows_read(s->dual, level, s->every, dual_state) : NS_OK;
}

ns_status ns_snapshot_load_flow(ns_snapshot *s, int level)
{
    NS_TRY(ns_snapshot_read(s, level, s->state));
    fill_flow(s);
    return NS_OK;
}

ns_status ns_snapshot_load_dual(ns_snapshot *s, int level)
{
    NS_TRY(ns_dual_rows_read(s->dual, level, s->every, s->dual_state));
    fill_dual(s);
    return NS_OK;
}

ns_status ns_snapshot_load(ns_snapshot *s, int level)
{
    if (s->primal)
        NS_TRY(ns_snapshot_load_flow(s, level));
    return s->primal && s->dual ? ns_snapshot_load_dual(s, level) : NS_OK;
}

ns_status ns_snapshot_interpolate(ns_snapshot *s, double time)
{
    NS_SCOPED ns_pool scratch = {0};
    int level = 0;
    while (level + 1 < s->levels && ns_snapshot_time(s, level + 1) <= time)
        level++;
    const double before = ns_snapshot_time(s, level);
    if (level + 1 >= s->levels || time <= before)
        return ns_snapshot_load(s, level);
    const double share = (time - before) / (ns_snapshot_time(s, level + 1) - before);
    double *next, *next_dual;
    NS_NEW(&scratch, next, s->pair.size);
    NS_NEW(&scratch, next_dual, s->dual_pair.size);
    NS_TRY(read_both(s, level, s->state, s->dual_state));
    NS_TRY(read_both(s, level + 1, next, next_dual));
    ns_vector_combine(s->pair.size, 1 - share, s->state, share, next, s->state);
    if (s->dual)
        ns_vector_combine(s->dual_pair.size, 1 - share, s->dual_state, share, next_dual, s->dual_state);
    fill_flow(s);
    fill_dual(s);
    return NS_OK;
}

const ns_field *ns_snapshot_field(const ns_snapshot *s, const char *name)
{
    for (int i = 0; i < s->count; i++)
        if (!strcmp(s->field[i].name, name))
            return &s->field[i];
    return NULL;
}
