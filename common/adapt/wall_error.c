#include "wall_error.h"

#include "ns/physics/pointwise.h"

struct ns_wall_error {
    const ns_problem *problem;
    const ns_functional *term;
    ns_rule rule;
    bool *on_wall;    /* [facets] the term's, if solid */
    int count, *node; /* those that only such facets have */
    double (*x)[3];   /* [nodes] */
    double *traction; /* [velocities] work */
};

ns_status ns_wall_error_create(ns_pool *pool, const ns_problem *p, const ns_functional *term, ns_wall_error **error)
{
    enum { ON_WALL = 1, ELSEWHERE = 2 };
    NS_SCOPED ns_pool scratch = {0};
    *error = NULL;
    if (!term->term->direction || term->lift)
        return NS_OK;
    ns_wall_error *e;
    int *seen, nodes[NS_MAX_NODES];
    NS_NEW(pool, e, 1);
    *e = (ns_wall_error){.problem = p, .term = term};
    NS_NEW(pool, e->on_wall, p->mesh->facet_count);
    NS_NEW(pool, e->node, p->pair.velocity.count);
    NS_NEW(pool, e->traction, p->pair.velocity_size);
    NS_NEW(&scratch, seen, p->pair.velocity.count);
    for (int f = 0; f < p->mesh->facet_count; f++) {
        if (!ns_is_solid(p->boundary, f) && !p->boundary->open[f]) /* periodic sides and the axis bear no load */
            continue;
        e->on_wall[f] = term->facets.whole[f] && !p->boundary->open[f];
        for (int i = ns_space_facet_nodes(&p->pair.velocity, f, nodes, NULL); i-- > 0;)
            seen[nodes[i]] |= e->on_wall[f] ? ON_WALL : ELSEWHERE;
    }
    ns_sharing_update(p->pair.velocity.sharing, sizeof *seen, seen);
    for (int node = 0; node < p->pair.velocity.count; node++)
        if (seen[node] == ON_WALL)
            e->node[e->count++] = node;
    *error = e;
    NS_TRY(ns_space_positions(pool, &p->pair.velocity, &e->x));
    return ns_rule_create(pool, p->mesh->dim - 1, NS_FACET_DEGREE, &e->rule);
}

ns_status ns_wall_error_add(ns_wall_error *e, double t, double weight, const double *state, const double *residual,
                            double *by_dof)
{
    const ns_problem *p = e->problem;
    const int dim = p->mesh->dim;
    for (int i = 0; i < e->count * dim; i++)
        e->traction[e->node[i / dim] * dim + i % dim] = 0;
    for (int f = 0; f < p->mesh->facet_count; f++)
        for (int q = 0; e->on_wall[f] && q < e->rule.count; q++) {
            ns_point point;
            ns_density u;
            ns_side_point(p->mesh, p->mesh->facet_side[f], e->rule.lambda[q], &point);
            ns_evaluate_state(&p->pair, &point, state, &u);
            const ns_density stress = ns_wall_reaction(p->boundary, f, &u, point.normal);
            ns_add_density(&p->pair, &point, e->rule.weight[q] * point.weight, &stress, e->traction);
        }
    ns_spread_update(&p->pair.velocities, e->traction);
    for (int i = 0; i < e->count; i++) {
        double direction[3] = {0};
        NS_TRY(ns_expression_evaluate(e->term->term->direction, e->x[e->node[i]], t, direction));
        for (int c = 0, at = e->node[i] * dim; c < dim; c++, at++)
            by_dof[at] += weight * e->term->term->scale * direction[c] * (residual[at] + e->traction[at]);
    }
    return NS_OK;
}
