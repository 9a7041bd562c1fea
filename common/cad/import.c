#include "ns/cad/import.h"

#include "periodic_pairs.h"

#include "ns/fem/space.h"
#include "ns/mesh/axis.h"
#include "ns/mesh/check.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/gap.h"
#include "ns/physics/rehearsal.h"

#include <string.h>

/* Turns the model's present mesh into ours, checks it, and fits it to the true boundary. */
static ns_status take_mesh(ns_pool *pool, const ns_log *log, const ns_model *model, const ns_case *c, ns_mesh *mesh,
                           ns_shape *shape, ns_words *warnings)
{
    NS_TRY(ns_model_mesh(pool, model, c, mesh));
    if (c->mesh.curved == NS_CURVED_NO)
        mesh->bend = NULL;
    if (c->flow.axisymmetric)
        NS_TRY(ns_at(ns_mesh_make_axisymmetric(mesh), model->name));
    NS_TRY(ns_join_periodic_pairs(pool, model, c, mesh));
    NS_TRY(ns_at(ns_mesh_check(mesh), model->name));
    NS_TRY(ns_model_unused(pool, model, mesh, mesh->periodic.partner != NULL, warnings));
    return ns_at(ns_model_shape(pool, model, c, log, mesh, shape), model->name);
}

/* The same, but meshed again or refined where the boundary's nodes cannot reach the true boundary. */
static ns_status make_first_mesh(ns_pool *pool, const ns_log *log, const ns_model *model, const ns_case *c,
                                 ns_mesh *mesh, ns_shape *shape, ns_words *warnings)
{
    /* A facet that stops short by this share of its size has cut off a bend, which no refinement of it brings back. */
    const double cut_off = 0.15;
    ns_place place;
    NS_TRY(take_mesh(pool, log, model, c, mesh, shape, warnings));
    if (ns_worst_shortfall(mesh, &place) > cut_off && model->generated) {
        const char *warning = NULL;
        NS_TRY(ns_at(ns_model_follow_curvature(model), model->name));
        NS_TRY(take_mesh(pool, log, model, c, mesh, shape, warnings));
        NS_TRY(ns_format(
            pool, &warning,
            "%s: its cells cut off a tight bend near %s, so it was meshed again with Mesh.MeshSizeFromCurvature; "
            "give smaller cells there to choose them yourself",
            model->name, place.text));
        NS_TRY(ns_words_add(pool, warnings, warning));
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        memcpy(mesh->labels.centre[f], centre.x, sizeof centre.x);
    }
    return ns_worst_shortfall(mesh, &place) > 0 ? ns_mesh_refine_to_fit(pool, mesh, shape) : NS_OK;
}

/* Applies the case's sections to the mesh, and tries its data. An empty group is blamed on the file if that explains
 * it. */
static ns_status resolve_case(ns_pool *pool, const ns_model *model, const ns_case *c, const ns_mesh *mesh,
                              ns_boundary *boundary)
{
    ns_status failure = ns_boundary_create(pool, c, mesh, boundary);
    failure = failure ? failure : ns_rehearse(boundary);
    const char *cause = ns_model_dropped_groups(model, mesh);
    if (!failure || !cause || !strstr(failure->message, "is empty"))
        return failure;
    ns_status_free(failure);
    return ns_fail("%s: %s", model->name, cause);
}

ns_status ns_import(ns_pool *pool, const ns_log *log, const char *geometry_path, const ns_case *c, ns_mesh *mesh,
                    ns_shape *shape)
{
    NS_SCOPED ns_pool session = {0};
    ns_model model;
    ns_words warnings;
    ns_boundary boundary;
    NS_TRY(ns_model_load(&session, c, log, geometry_path, &model));
    NS_TRY(make_first_mesh(pool, log, &model, c, mesh, shape, &warnings));
    if (ns_pair_size(mesh, 2) > c->adapt.max_dofs)
        return ns_fail("%s gives %d dofs, more than adapt.max_dofs = %d; use a coarser mesh or raise that limit",
                       model.name, ns_pair_size(mesh, 2), c->adapt.max_dofs);
    NS_TRY(resolve_case(&session, &model, c, mesh, &boundary));
    for (int i = 0; i < warnings.count; i++) /* not before, so that a refusal is the only message */
        ns_warn(log, "%s", warnings.word[i]);
    return ns_warn_of_likely_mistakes(log, &boundary);
}
