#include "wall_layer.h"

#include "ns/linalg/vector.h"
#include "ns/physics/pointwise.h"

#include <math.h>

/* The comparison is linear, so it is made on sums of steps. They must be short enough not to average a period away. */
enum { BLOCKS = 48 };

/* Of the rule on facets: a linear stress times a quadratic. */
enum { TRACTION_DEGREE = 3 };

struct ns_wall_layer {
    const ns_problem *problem;
    ns_rule rule;
    int steps_in_block, steps;
    double duration, speed;      /* of the block so far; and the largest of the flow */
    double *state, *residual;    /* [size] their integrals over the block so far */
    double *difference, *stress; /* [facets] integrals over the facet and over time */
};

ns_status ns_wall_layer_create(ns_pool *pool, const ns_problem *p, int steps, ns_wall_layer **layer)
{
    ns_wall_layer *l;
    NS_NEW(pool, l, 1);
    *layer = l;
    *l = (ns_wall_layer){.problem = p, .steps_in_block = (steps + BLOCKS - 1) / BLOCKS, .steps = steps};
    NS_NEW(pool, l->state, p->pair.size);
    NS_NEW(pool, l->residual, p->pair.size);
    NS_NEW(pool, l->difference, p->mesh->facet_count);
    NS_NEW(pool, l->stress, p->mesh->facet_count);
    return ns_rule_create(pool, p->mesh->dim - 1, TRACTION_DEGREE, &l->rule);
}

/* Adds the surface's traction to the residual, which leaves their difference at the nodes. */
static void add_traction(ns_wall_layer *l, int facet)
{
    const ns_problem *p = l->problem;
    for (int q = 0; q < l->rule.count; q++) {
        ns_point point;
        ns_density u;
        ns_side_point(p->mesh, p->mesh->facet_side[facet], l->rule.lambda[q], &point);
        ns_evaluate_state(&p->pair, &point, l->state, &u);
        const ns_density traction = ns_wall_reaction(p->boundary, facet, &u, point.normal);
        const double weight = l->rule.weight[q] * point.weight;
        ns_add_density(&p->pair, &point, weight, &traction, l->residual);
        l->stress[facet] += weight * p->c->flow.viscosity * ns_gradient_norm(&u);
    }
}

/* Along the wall, where the pressure's error does not count; and at the middles of the edges, which carry the load. */
static void add_difference(ns_wall_layer *l, int facet)
{
    const ns_mesh *mesh = l->problem->mesh;
    int nodes[NS_MAX_NODES];
    double sum[3] = {0};
    for (int i = ns_space_facet_nodes(&l->problem->pair.velocity, facet, nodes, NULL); i-- > 0;)
        for (int c = 0; nodes[i] >= mesh->vertex_count && c < mesh->dim; c++)
            sum[c] += l->residual[nodes[i] * mesh->dim + c];
    ns_point centre;
    ns_side_centre(mesh, mesh->facet_side[facet], &centre);
    const double across = ns_dot3(sum, centre.normal);
    const double covered = mesh->dim == 2 ? 2.0 / 3 : 2; /* those functions' integrals, in facets */
    l->difference[facet] += sqrt(fmax(ns_dot3(sum, sum) - across * across, 0)) / covered;
}

static void end_block(ns_wall_layer *l)
{
    const ns_problem *p = l->problem;
    for (int f = 0; f < p->mesh->facet_count; f++)
        if (ns_is_solid(p->boundary, f))
            add_traction(l, f);
    ns_spread_update(&p->pair.velocities, l->residual);
    for (int f = 0; f < p->mesh->facet_count; f++)
        if (ns_is_dirichlet(p->boundary, f) || ns_boundary_at(p->boundary, f)->slip_length > 0)
            add_difference(l, f);
    if (l->duration > 0)
        l->speed = fmax(l->speed, ns_spread_max(&p->pair.velocities, l->state) / l->duration);
    l->duration = 0;
    ns_vector_zero(p->pair.size, l->state);
    ns_vector_zero(p->pair.size, l->residual);
}

void ns_wall_layer_add(ns_wall_layer *l, int n, const ns_interval *step)
{
    const ns_pair *pair = &l->problem->pair;
    ns_vector_add(pair->size, step->k, step->middle, l->state);
    ns_vector_add(pair->velocity_size, step->k, step->mean, l->residual);
    l->duration += step->k;
    if ((n - 1) % l->steps_in_block == 0)
        end_block(l);
}

void ns_wall_layer_recall(ns_wall_layer *l, ns_memento *memento)
{
    const ns_mesh *mesh = l->problem->mesh;
    NS_RECALL_ONE(memento, l->duration);
    NS_RECALL_ONE(memento, l->speed);
    ns_spread_recall(&l->problem->pair.all, l->state, memento);
    ns_spread_recall(&l->problem->pair.all, l->residual, memento);
    NS_RECALL_SHARED(memento, l->difference, mesh->facet_count, 1, ns_facets_of(mesh));
    NS_RECALL_SHARED(memento, l->stress, mesh->facet_count, 1, ns_facets_of(mesh));
}

/* The two shears also differ where a coarse mesh follows a slow, viscous flow badly, and the dual does see that. No
 * layer is thinner than what viscosity reaches while the flow passes the cell, or in the shortest time that it can vary
 * in. */
static double largest_mismatch(const ns_wall_layer *l, int facet)
{
    const double steps_to_vary = 10, allowance = 3;
    const ns_case *c = l->problem->c;
    const double height = ns_cell_height(l->problem->mesh, ns_facet_cell(l->problem->mesh, facet));
    const double variation = c->flow.steady ? 0 : fmax(BLOCKS, l->steps / steps_to_vary) / c->flow.end_time;
    const double rate = variation + l->speed / height;
    const double thickness2 = c->flow.viscosity / rate;
    return allowance * height * height / (36 * thickness2); /* (height / (6 thickness))^2, as in wall_layer.h */
}

void ns_wall_layer_finish(ns_wall_layer *l, double *mismatch)
{
    const ns_mesh *mesh = l->problem->mesh;
    for (int f = 0; f < mesh->facet_count; f++) {
        int vertices[3] = {0};
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        for (int i = 0; l->stress[f] > 0 && i < mesh->dim; i++)
            mismatch[vertices[i]] =
                fmax(mismatch[vertices[i]], fmin(l->difference[f] / l->stress[f], largest_mismatch(l, f)));
    }
}
