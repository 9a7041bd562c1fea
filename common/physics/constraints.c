#include "ns/physics/constraints.h"

#include "rough_nodes.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

#include <math.h>
#include <string.h>

static bool has_velocity(const ns_condition *b)
{
    return b->velocity != NULL;
}

static bool has_pressure(const ns_condition *b)
{
    return b->pressure != NULL;
}

static bool has_slip(const ns_condition *b)
{
    return b->slip;
}

static ns_status collect(ns_pool *pool, const ns_boundary *boundary, const ns_space *space,
                         bool (*belongs)(const ns_condition *), ns_node_set *set)
{
    const ns_mesh *mesh = boundary->mesh;
    int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
    *set = (ns_node_set){0};
    NS_NEW(pool, set->index, space->count);
    NS_NEW(pool, set->has, space->count);
    for (int f = 0; f < mesh->facet_count; f++)
        for (int i = belongs(ns_boundary_at(boundary, f)) ? ns_space_facet_nodes(space, f, nodes, NULL) : 0; i-- > 0;)
            set->has[nodes[i]] = true;
    for (int node = 0; node < space->count; node++)
        set->index[node] = set->has[node] ? set->count++ : -1;
    NS_NEW(pool, set->node, set->count);
    NS_NEW(pool, set->condition, set->count);
    NS_NEW(pool, set->x, set->count);
    for (int f = 0; f < mesh->facet_count; f++)
        for (int i = belongs(ns_boundary_at(boundary, f)) ? ns_space_facet_nodes(space, f, nodes, local) : 0;
             i-- > 0;) {
            const int at = set->index[nodes[i]];
            double lambda[4];
            ns_point p;
            ns_element_node(&space->element, local[i], lambda);
            ns_cell_point(mesh, ns_facet_cell(mesh, f), lambda, &p);
            set->node[at] = nodes[i];
            set->condition[at] = NS_MAX(set->condition[at], boundary->condition[f]);
            memcpy(set->x[at], nodes[i] < mesh->vertex_count ? mesh->x[nodes[i]] : p.x, sizeof p.x);
        }
    return NS_OK;
}

/* Takes the direction `normal` out of a projector. False if it is nearly, but not quite, out already. */
static bool remove_direction(double projector[3][3], const double normal[3])
{
    const double left[3] = {ns_dot3(projector[0], normal), ns_dot3(projector[1], normal),
                            ns_dot3(projector[2], normal)};
    const double sine2 = ns_dot3(left, left);
    if (sine2 < 0.2)
        return sine2 < 1e-10;
    for (int i = 0; i < 9; i++)
        projector[i / 3][i % 3] -= left[i / 3] * left[i % 3] / sine2;
    return true;
}

static ns_status find_projectors(ns_pool *pool, ns_constraints *k)
{
    const ns_mesh *mesh = k->pair->mesh;
    NS_NEW(pool, k->projector, k->slip.count);
    for (int i = 0; i < 3 * k->slip.count; i++)
        k->projector[i / 3][i % 3][i % 3] = 1;
    for (int f = 0; f < mesh->facet_count; f++) {
        if (!ns_boundary_at(k->boundary, f)->slip)
            continue;
        int nodes[NS_MAX_NODES];
        ns_point p;
        bool straight = true;
        for (int corner = 0; corner < mesh->dim; corner++) {
            ns_side_point(mesh, mesh->facet_side[f], (const double[]){corner == 0, corner == 1, corner == 2}, &p);
            for (int i = ns_space_facet_nodes(&k->pair->velocity, f, nodes, NULL); i-- > 0;)
                straight &= remove_direction(k->projector[k->slip.index[nodes[i]]], p.normal);
        }
        if (!straight)
            return ns_fail(
                "%s: slip needs straight lines or planes, and this boundary curves near %s; give it a velocity instead",
                ns_boundary_at(k->boundary, f)->section->place, ns_place_text(mesh->dim, p.x).text);
    }
    return NS_OK;
}

ns_status ns_constraints_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, ns_constraints *k)
{
    *k = (ns_constraints){.boundary = boundary, .pair = pair};
    NS_TRY(collect(pool, boundary, &pair->velocity, has_velocity, &k->dirichlet));
    NS_TRY(collect(pool, boundary, &pair->pressure, has_pressure, &k->pinned));
    NS_TRY(collect(pool, boundary, &pair->velocity, has_slip, &k->slip));
    NS_TRY(ns_boundary_data_create(pool, boundary, NS_BOUNDARY_VELOCITY, NS_ACCURACY_PLAIN, &k->velocity));
    NS_TRY(ns_boundary_data_create(pool, boundary, NS_BOUNDARY_PRESSURE, NS_ACCURACY_PLAIN, &k->pressure));
    NS_TRY(ns_rough_nodes_create(pool, k, &k->rough_nodes));
    return find_projectors(pool, k);
}

void ns_constraints_slip(const ns_constraints *k, double *velocity)
{
    const int dim = k->pair->mesh->dim;
    for (int i = 0; i < k->slip.count; i++) {
        double *u = velocity + k->slip.node[i] * dim;
        const double old[3] = {u[0], u[1], dim == 3 ? u[2] : 0};
        for (int c = 0; c < dim; c++)
            u[c] = ns_dot3(k->projector[i][c], old);
    }
}

void ns_constraints_project(const ns_constraints *k, double *velocity)
{
    const int dim = k->pair->mesh->dim;
    ns_constraints_slip(k, velocity);
    for (int i = 0; i < k->dirichlet.count; i++)
        for (int c = 0; c < dim; c++)
            velocity[k->dirichlet.node[i] * dim + c] = 0;
}

ns_status ns_constraints_impose(const ns_constraints *k, double t, double *velocity)
{
    ns_constraints_project(k, velocity);
    for (int i = 0; i < k->dirichlet.count; i++) {
        const ns_expression *g = k->boundary->c->condition[k->dirichlet.condition[i]].velocity;
        if (!g->is_zero)
            NS_TRY(
                ns_expression_evaluate(g, k->dirichlet.x[i], t, velocity + k->dirichlet.node[i] * k->pair->mesh->dim));
    }
    NS_TRY(ns_rough_nodes_velocity(k, t, velocity));
    ns_constraints_slip(k, velocity);
    return NS_OK;
}

ns_status ns_constraints_pin(const ns_constraints *k, double t, double *pressure)
{
    for (int i = 0; i < k->pinned.count; i++)
        NS_TRY(ns_expression_evaluate(k->boundary->c->condition[k->pinned.condition[i]].pressure, k->pinned.x[i], t,
                                      pressure + k->pinned.node[i]));
    return ns_rough_nodes_pressure(k, t, pressure);
}

ns_status ns_constraints_gauge(ns_pool *pool, const ns_constraints *k, double **gauge)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *space = &k->pair->pressure;
    const ns_mesh *mesh = space->mesh;
    ns_rule rule;
    NS_TRY(ns_rule_create(&scratch, mesh->dim - 1, 5, &rule));
    if (k->pinned.count)
        NS_NEW(pool, *gauge, space->count);
    else
        NS_TRY(ns_assemble_integrals(pool, space, gauge));
    for (int f = 0; f < mesh->facet_count; f++)
        for (int q = 0; ns_boundary_at(k->boundary, f)->pressure && q < rule.count; q++) {
            ns_point p;
            ns_basis basis;
            ns_side_point(mesh, mesh->facet_side[f], rule.lambda[q], &p);
            ns_element_reference(&space->element, p.lambda, &basis);
            for (int i = 0; i < space->element.count; i++)
                (*gauge)[ns_space_nodes(space, p.cell)[i]] += rule.weight[q] * p.measure * basis.value[i];
        }
    ns_vector_combine(space->count, 1 / ns_vector_sum(space->count, *gauge), *gauge, 0, *gauge, *gauge);
    return NS_OK;
}
