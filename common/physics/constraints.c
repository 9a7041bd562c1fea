#include "ns/physics/constraints.h"

#include "inlets.h"
#include "rough_nodes.h"
#include "slip_normals.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"
#include "ns/physics/boundary_kind.h"

#include <math.h>
#include <string.h>

static bool has_velocity(const ns_condition *b)
{
    return ns_boundary_kind_of(b)->prescribes_velocity;
}

static bool has_pressure(const ns_condition *b)
{
    return b->pressure != NULL;
}

static bool has_slip(const ns_condition *b)
{
    return ns_boundary_kind_of(b)->forbids_normal;
}

/* The nodes of the facets whose section `belongs`. */
static ns_status collect(ns_pool *pool, const ns_boundary *boundary, const ns_space *space,
                         bool (*belongs)(const ns_condition *), ns_node_set *set)
{
    const ns_mesh *mesh = boundary->mesh;
    int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
    *set = (ns_node_set){0};
    NS_NEW(pool, set->index, space->count);
    NS_NEW(pool, set->has, space->count);
    for (int f = 0; f < mesh->facet_count; f++) {
        const int count = belongs(ns_boundary_at(boundary, f)) ? ns_space_facet_nodes(space, f, nodes, NULL) : 0;
        for (int i = 0; i < count; i++)
            set->has[nodes[i]] = true;
    }
    ns_sharing_update(space->sharing, sizeof *set->has, set->has); /* a ghost's facets may lie beyond the part */
    NS_TRY(ns_sharing_subset(pool, space->sharing, set->has, &set->sharing));
    for (int node = 0; node < space->count; node++)
        set->index[node] = set->has[node] ? set->count++ : -1;
    set->whole_count = ns_whole_count(set->sharing, set->count);
    NS_NEW(pool, set->node, set->count);
    NS_NEW(pool, set->condition, set->count);
    NS_NEW(pool, set->x, set->count);
    for (int node = 0; node < space->count; node++)
        if (set->has[node])
            set->node[set->index[node]] = node;
    for (int f = 0; f < mesh->facet_count; f++) {
        const int count = belongs(ns_boundary_at(boundary, f)) ? ns_space_facet_nodes(space, f, nodes, local) : 0;
        for (int i = 0; i < count; i++) {
            const int at = set->index[nodes[i]];
            double lambda[4];
            ns_point p;
            ns_element_node(&space->element, local[i], lambda);
            ns_cell_point(mesh, ns_facet_cell(mesh, f), lambda, &p);
            set->condition[at] = NS_MAX(set->condition[at], boundary->condition[f]);
            memcpy(set->x[at], local[i] <= mesh->dim ? mesh->x[ns_cell_vertices(mesh, p.cell)[local[i]]] : p.x,
                   sizeof p.x);
        }
    }
    ns_sharing_update(set->sharing, sizeof *set->condition, set->condition);
    ns_sharing_update(set->sharing, sizeof *set->x, set->x);
    return NS_OK;
}

ns_status ns_dirichlet_nodes(ns_pool *pool, const ns_boundary *boundary, const ns_space *space, ns_node_set *set)
{
    return collect(pool, boundary, space, has_velocity, set);
}

static void project_profile(const void *constraints, double *velocity)
{
    ns_constraints_slip(constraints, velocity);
}

ns_status ns_constraints_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, ns_constraints *k)
{
    *k = (ns_constraints){.boundary = boundary, .pair = pair};
    NS_TRY(ns_dirichlet_nodes(pool, boundary, &pair->velocity, &k->dirichlet));
    NS_TRY(collect(pool, boundary, &pair->pressure, has_pressure, &k->pinned));
    NS_TRY(collect(pool, boundary, &pair->velocity, has_slip, &k->slip));
    NS_TRY(ns_slip_projectors(pool, boundary, &pair->velocity, &k->slip, &k->projector));
    if (pair->velocity.element.degree != 2)
        return NS_OK;
    NS_TRY(ns_rough_nodes_create(pool, boundary, pair, &k->dirichlet, &k->pinned, &k->rough_nodes));
    return ns_inlets_create(pool, boundary, pair, project_profile, k, &k->inlets);
}

void ns_constraints_clear_copies(const ns_constraints *k, double *velocity)
{
    const ns_space *space = &k->pair->velocity;
    for (int node = 0; space->original && node < space->count; node++)
        for (int c = 0; ns_node_is_copy(space, node) && c < space->mesh->dim; c++)
            velocity[node * space->mesh->dim + c] = 0;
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
    ns_constraints_clear_copies(k, velocity);
    for (int i = 0; i < k->dirichlet.count; i++)
        for (int c = 0; c < dim; c++)
            velocity[k->dirichlet.node[i] * dim + c] = 0;
}

ns_status ns_constraints_impose(const ns_constraints *k, double t, double *velocity)
{
    ns_constraints_project(k, velocity);
    for (int i = 0; i < k->dirichlet.count; i++) {
        const ns_expression *g = k->boundary->c->condition[k->dirichlet.condition[i]].velocity;
        if (g && !g->is_zero)
            NS_TRY(
                ns_expression_evaluate(g, k->dirichlet.x[i], t, velocity + k->dirichlet.node[i] * k->pair->mesh->dim));
    }
    NS_TRY(ns_rough_nodes_velocity(k->rough_nodes, t, velocity));
    ns_constraints_slip(k, velocity);
    return ns_inlets_impose(k->inlets, t, velocity);
}

ns_status ns_constraints_pin(const ns_constraints *k, double t, double *pressure)
{
    for (int i = 0; i < k->pinned.count; i++)
        NS_TRY(ns_expression_evaluate(k->boundary->c->condition[k->pinned.condition[i]].pressure, k->pinned.x[i], t,
                                      pressure + k->pinned.node[i]));
    return ns_rough_nodes_pressure(k->rough_nodes, t, pressure);
}

ns_status ns_constraints_gauge(ns_pool *pool, const ns_constraints *k, double **gauge)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_space *space = &k->pair->pressure;
    const ns_mesh *mesh = space->mesh;
    ns_rule rule;
    NS_TRY(ns_rule_create(&scratch, mesh->dim - 1, NS_FACET_DEGREE, &rule));
    if (k->pinned.whole_count)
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
                (*gauge)[ns_space_nodes(space, p.cell)[i]] += rule.weight[q] * p.weight * basis.value[i];
        }
    ns_spread_update(&k->pair->pressures, *gauge);
    ns_vector_combine(space->count, 1 / ns_spread_sum(&k->pair->pressures, *gauge), *gauge, 0, *gauge, *gauge);
    return NS_OK;
}

ns_status ns_constraints_level(const ns_constraints *k, const double *gauge, double t, double *work, double *pressure)
{
    const int pressures = k->pair->pressure.count;
    ns_vector_zero(pressures, work);
    NS_TRY(ns_constraints_pin(k, t, work));
    const double shift =
        ns_spread_dot(&k->pair->pressures, gauge, work) - ns_spread_dot(&k->pair->pressures, gauge, pressure);
    for (int i = 0; i < pressures; i++)
        pressure[i] += shift;
    return NS_OK;
}
