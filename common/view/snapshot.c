#include "ns/view/snapshot.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

#include <string.h>

/* The fields of a primal or a dual, in the order in which add_histories adds them. */
enum { VELOCITY, PRESSURE, VORTICITY, DUAL_VELOCITY, DUAL_PRESSURE };

static ns_status add_field(ns_pool *pool, ns_snapshot *s, const char *name, bool on_cells, int components,
                           double **value)
{
    ns_field *field = &s->field[s->count++];
    *field = (ns_field){name, on_cells, components, NULL};
    NS_NEW(pool, field->value, (ptrdiff_t)ns_field_rows(s, field) * components);
    *value = field->value;
    return NS_OK;
}

static ns_status add_histories(ns_pool *pool, ns_snapshot *s)
{
    const ns_record *r = s->record;
    double *unused = NULL;
    s->levels = r->series.steps + 1;
    NS_TRY(ns_history_open(pool, r, NS_FIELDS_PRIMAL, &s->primal));
    NS_TRY(ns_space_transfer(pool, &s->pair.pressure, &s->pair.velocity, &s->pressure_to_nodes));
    NS_TRY(add_field(pool, s, "velocity", false, 3, &unused));
    NS_TRY(add_field(pool, s, "pressure", false, 1, &unused));
    NS_TRY(add_field(pool, s, "vorticity", false, r->mesh.dim == 2 ? 1 : 3, &unused));
    NS_NEW(pool, s->row, ns_pair_size(&r->mesh, 3)); /* room for the enriched dual too */
    NS_NEW(pool, s->work, s->pair.velocity_size);
    if (r->kind != NS_STAGE_DUAL)
        return NS_OK;
    NS_TRY(ns_history_open(pool, r, NS_FIELDS_DUAL, &s->dual));
    NS_TRY(ns_pair_create(pool, &r->mesh, ns_dual_degree(&r->c), &s->dual_pair));
    NS_TRY(ns_space_transfer(pool, &s->dual_pair.velocity, &s->pair.velocity, &s->dual_to_nodes[0]));
    NS_TRY(ns_space_transfer(pool, &s->dual_pair.pressure, &s->pair.velocity, &s->dual_to_nodes[1]));
    NS_TRY(add_field(pool, s, "dual_velocity", false, 3, &unused));
    return add_field(pool, s, "dual_pressure", false, 1, &unused);
}

ns_status ns_snapshot_create(ns_pool *pool, const ns_record *r, ns_snapshot *s)
{
    static const char *const parts[NS_CELL_PARTS] = {"eta_K1", "eta_K2", "eta_K3", "eta_K4"};
    const int cells = r->mesh.cell_count;
    double *value = NULL;
    *s = (ns_snapshot){.record = r};
    NS_TRY(ns_pair_create(pool, &r->mesh, 2, &s->pair));
    NS_TRY(ns_space_positions(pool, &s->pair.velocity, &s->x));
    if (r->kind == NS_STAGE_PRIMAL || r->kind == NS_STAGE_DUAL)
        return add_histories(pool, s);
    NS_TRY(add_field(pool, s, "height", true, 1, &value));
    for (int cell = 0; cell < cells; cell++)
        value[cell] = ns_cell_height(&r->mesh, cell);
    if (r->kind >= NS_STAGE_ESTIMATE)
        s->field[s->count++] = (ns_field){"indicator", true, 1, r->estimate.indicator};
    for (int i = 0; r->estimate.parts && i < NS_CELL_PARTS; i++) {
        NS_TRY(add_field(pool, s, parts[i], true, 1, &value));
        for (int cell = 0; cell < cells; cell++)
            value[cell] = r->estimate.parts[cell * NS_CELL_PARTS + i];
    }
    if (r->cuts)
        NS_TRY(add_field(pool, s, "marks", true, 1, &value));
    for (int cell = 0; r->cuts && cell < cells; cell++)
        value[cell] = r->cuts[cell];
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
            ns_evaluate_state(&s->pair, &p, s->row, &u);
            s->work[node]++;
            /* A running mean of component k of the curl; in 2D only the last. s->work counts the node's cells so
             * far. */
            for (int c = 0, k = 3 - field->components; c < field->components; c++, k++) {
                double *mean = &field->value[node * field->components + c];
                *mean += (u.gradient[(k + 2) % 3][(k + 1) % 3] - u.gradient[(k + 1) % 3][(k + 2) % 3] - *mean) /
                         s->work[node];
            }
        }
}

ns_status ns_snapshot_load(ns_snapshot *s, int level)
{
    if (!s->primal)
        return NS_OK;
    NS_TRY(ns_history_stream(s->primal).read(s->primal, level, s->row));
    pad_to_three_components(s, s->row, s->field[VELOCITY].value);
    ns_matrix_apply(&s->pressure_to_nodes, 1, s->row + s->pair.velocity_size, s->field[PRESSURE].value);
    find_vorticity(s);
    if (!s->dual)
        return NS_OK;
    NS_TRY(ns_history_stream(s->dual).read(s->dual, level, s->row));
    ns_matrix_apply(&s->dual_to_nodes[0], s->pair.mesh->dim, s->row, s->work);
    pad_to_three_components(s, s->work, s->field[DUAL_VELOCITY].value);
    ns_matrix_apply(&s->dual_to_nodes[1], 1, s->row + s->dual_pair.velocity_size, s->field[DUAL_PRESSURE].value);
    return NS_OK;
}

const ns_field *ns_snapshot_field(const ns_snapshot *s, const char *name)
{
    for (int i = 0; i < s->count; i++)
        if (!strcmp(s->field[i].name, name))
            return &s->field[i];
    return NULL;
}
