/* The true boundary of a case: from the model, or from a smooth wall through the nodes. */
#include "gmsh_model.h"

#include "ns/case/boundary.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/geometry.h"

#include <math.h>
#include <string.h>

/* Adds a smooth wall through the nodes of the `wanted` facets that are flat and have no chart. If it is `solved` on, it
 * leaves out those at a crease. Otherwise it is only a guess, for the facets whose true shape is unknown, against which
 * the estimate compares them. */
static ns_status add_smooth_wall(const bool *wanted, bool solved, ns_mesh *mesh, ns_shape *shape)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *chosen, any = false;
    NS_NEW(&scratch, chosen, mesh->facet_count);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        chosen[facet] = wanted[facet] && !shape->root[facet].chart && !ns_side_is_curved(mesh, mesh->facet_side[facet]);
    for (int i = 0; solved && i < 2 * shape->creases.count; i++)
        chosen[shape->creases.key[i / 2][i % 2]] = false;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        any |= chosen[facet];
    if (any)
        NS_TRY(ns_shape_add_smooth(shape, mesh, chosen, !solved));
    for (int facet = 0; solved && facet < mesh->facet_count; facet++)
        if (chosen[facet] && !mesh->labels.entity[facet])
            mesh->labels.entity[facet] = NS_SMOOTH_ENTITY;
    return NS_OK;
}

/* bent[face] for the faces of ns_number_faces: whether its facets lie in more than one plane. */
static ns_status find_bent_faces(ns_pool *pool, const ns_mesh *mesh, const int *face, bool **bent)
{
    const double least_cosine = 1 - 1e-12;
    NS_SCOPED ns_pool scratch = {0};
    double(*normal)[3] = NULL; /* of each face's first facet */
    NS_NEW(&scratch, normal, mesh->facet_count + 1);
    NS_NEW(pool, *bent, mesh->facet_count + 1);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        double *first = normal[face[facet]];
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        if (ns_dot3(first, first) == 0)
            memcpy(first, centre.normal, sizeof centre.normal);
        (*bent)[face[facet]] |= ns_dot3(first, centre.normal) < least_cosine;
    }
    return NS_OK;
}

/* Where a bent wall ends on a flat face, as a pipe does on its inlet, the rim becomes round only if both are smoothed.
 * So this adds such faces to those that are `solved` on. */
static ns_status add_flat_ends(const ns_mesh *mesh, bool *solved)
{
    NS_SCOPED ns_pool scratch = {0};
    int *face = NULL, (*facets_at)[2] = NULL;
    bool *bent = NULL, *ends;
    NS_TRY(ns_number_faces(&scratch, mesh, &face));
    NS_TRY(find_bent_faces(&scratch, mesh, face, &bent));
    NS_TRY(ns_facets_at_edges(&scratch, mesh, &facets_at));
    NS_NEW(&scratch, ends, mesh->facet_count + 1);
    for (int i = 0; i < 2 * mesh->edge_count; i++) {
        const int wall = facets_at[i / 2][i % 2], end = facets_at[i / 2][1 - i % 2];
        if (wall >= 0 && end >= 0 && solved[wall] && bent[face[wall]] && !bent[face[end]])
            ends[face[end]] = true;
    }
    for (int facet = 0; facet < mesh->facet_count; facet++)
        solved[facet] |= ends[face[facet]] && !mesh->labels.entity[facet];
    return NS_OK;
}

/* With slip, the flow round a polygon does not tend to that round its circle. So such a wall is always taken as smooth.
 * A periodic side is no wall, and its shape does not matter. */
static ns_status add_smooth_walls(const ns_case *c, ns_mesh *mesh, ns_shape *shape)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_boundary boundary;
    bool *solved, *guessed, any_solved = false;
    NS_NEW(&scratch, solved, mesh->facet_count);
    NS_NEW(&scratch, guessed, mesh->facet_count);
    const ns_status failure = ns_boundary_create(&scratch, c, mesh, &boundary); /* which is reported later */
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        const bool unknown = !mesh->labels.entity[facet], is_wall = ns_facet_partner(mesh, facet) < 0;
        solved[facet] =
            is_wall && (c->mesh.curved == NS_CURVED_SMOOTH || (unknown && !failure && ns_slips(&boundary, facet)));
        any_solved |= solved[facet];
    }
    ns_status_free(failure);
    if (any_solved && mesh->dim == 3)
        NS_TRY(add_flat_ends(mesh, solved));
    for (int facet = 0; facet < mesh->facet_count; facet++)
        guessed[facet] = ns_facet_partner(mesh, facet) < 0 && !mesh->labels.entity[facet] && !solved[facet];
    NS_TRY(add_smooth_wall(solved, true, mesh, shape));
    return add_smooth_wall(guessed, false, mesh, shape);
}

ns_status ns_model_shape(ns_pool *pool, const ns_model *model, const ns_case *c, const ns_log *log, ns_mesh *mesh,
                         ns_shape *shape)
{
    const double farthest = 0.02; /* a mesh that is farther from its entity was moved off it, or made on another */
    const ns_tracing task = {model->scale, farthest, c->mesh.curved != NS_CURVED_NO};
    int lost = 0;
    if (model->has_geometry) {
        NS_TRY(ns_trace_shape(pool, &task, mesh, shape, &lost));
    } else {
        memset(mesh->labels.entity, 0, (size_t)mesh->facet_count * sizeof *mesh->labels.entity);
        NS_TRY(ns_shape_create(pool, mesh->facet_count, shape));
    }
    if (lost)
        ns_warn(
            log,
            "%s: the mesh of %s %d cannot be traced on the geometry, so it keeps its first shape, and the estimate "
            "leaves out that shape's error; remove any Compound or Layers that made it, or set mesh.curved = smooth",
            model->name, mesh->dim == 2 ? "curve" : "surface", lost);
    NS_TRY(add_smooth_walls(c, mesh, shape));
    return shape->chart_count ? ns_mesh_fit(pool, mesh, shape, NULL) : NS_OK;
}
