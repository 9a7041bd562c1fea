/* The force of the fluid on a boundary, in the direction d: -<sigma n, d>, where n points out of the fluid. The
 * paper's (36) is such a force, written with the opposite normal.
 *
 * With `evaluation = residual` it is r(lift) + j . (U, P), which converges faster. The lift is the P2 function that
 * equals d at the nodes of the boundary's whole facets, and zero at all others. Green's formula makes r(lift) the force
 * on all that the lift covers, so j is the traction on what it covers of other walls, or misses of its own. */
#include "ns/physics/goal_kind.h"

#include "ns/linalg/vector.h"
#include "ns/physics/pointwise.h"

static ns_status create_lift(ns_pool *pool, ns_functional *f)
{
    if (f->term->evaluation != NS_EVALUATION_RESIDUAL)
        return NS_OK;
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = f->pair->mesh;
    ns_space quadratic;
    ns_matrix transfer;
    double *values, (*x)[3];
    NS_TRY(ns_space_create(&scratch, mesh, 2, &quadratic));
    NS_TRY(ns_space_positions(&scratch, &quadratic, &x));
    NS_NEW(&scratch, values, quadratic.count * mesh->dim);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        if (f->facets.whole[facet] && !ns_is_solid(f->boundary, facet) &&
            ns_boundary_at(f->boundary, facet)->kind != NS_CONDITION_AXIS)
            return ns_fail("%s: evaluation = residual needs a boundary with a prescribed velocity or slip; use "
                           "evaluation = surface",
                           f->term->section->place);
        int nodes[NS_MAX_NODES];
        const int count = f->facets.whole[facet] ? ns_space_facet_nodes(&quadratic, facet, nodes, NULL) : 0;
        for (int i = 0; i < count; i++)
            NS_TRY(ns_expression_evaluate(f->term->direction, x[nodes[i]], 0, values + nodes[i] * mesh->dim));
    }
    ns_sharing_update(quadratic.sharing, (size_t)mesh->dim * sizeof *values, values);
    ns_vector_combine(quadratic.count * mesh->dim, f->term->scale, values, 0, values, values);
    NS_NEW(pool, f->lift, f->pair->size);
    NS_TRY(ns_space_transfer(&scratch, &quadratic, &f->pair->velocity, &transfer));
    ns_matrix_apply(&transfer, mesh->dim, values, f->lift);
    return NS_OK;
}

static ns_status force_density(const ns_functional *f, int facet, const ns_point *point, ns_density *density)
{
    double direction[3] = {0};
    ns_density lift = {0}, dyad = {0};
    if (f->facets.touched[facet])
        NS_TRY(ns_datum_value(f->vector_weight, facet, point, direction));
    if (f->lift && ns_is_solid(f->boundary, facet))
        ns_evaluate_state(f->pair, point, f->lift, &lift);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            dyad.gradient[i][j] = (lift.velocity[i] - f->term->scale * direction[i]) * point->normal[j];
    /* The force is sigma(v, q) : G with G = -d n'. The stress is symmetric in its two gradients, so that is
     * sigma(G, 0) : grad v - q trace(G). */
    *density = ns_stress_at(&f->boundary->c->flow, &dyad);
    density->pressure = -(dyad.gradient[0][0] + dyad.gradient[1][1] + dyad.gradient[2][2]);
    /* r(lift) also has the terms of a wall with slip, which are no part of Green's formula. */
    const ns_density terms = ns_slip_terms_at(f->boundary, facet, true, &lift, point->normal);
    for (int i = 0; i < 3; i++)
        density->velocity[i] += terms.velocity[i];
    density->pressure += terms.pressure;
    return NS_OK;
}

const ns_goal_kind ns_goal_force = {
    .support = NS_ON_FACETS, .reads_stress = true, .prepare = create_lift, .density = force_density};
