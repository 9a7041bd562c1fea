/* The true boundary of a case: from the model, from a guess, or from the text that a file of format 1 has in its place.
 */
#include "gmsh_model.h"

#include "ns/fit.h"
#include "ns/geometry.h"
#include "ns/geometry_file.h"
#include "ns/import.h"

#include <math.h>
#include <string.h>

/* What is only known as flat facets is compared with a smooth wall, or replaced by one. So is what the user drew flat,
 * if they ask for that. */
static ns_status add_smooth_walls(const ns_case *c, ns_mesh *mesh, ns_shape *shape)
{
    NS_SCOPED ns_pool scratch = {0};
    const bool solved = c->mesh.curved == NS_CURVED_SMOOTH;
    bool *chosen, any = false;
    NS_NEW(&scratch, chosen, mesh->facet_count);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        chosen[facet] = (solved || !mesh->labels.entity[facet]) && !shape->root[facet].chart &&
                        !ns_side_is_curved(mesh, mesh->facet_side[facet]);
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

/* The user's script was never stored. An OpenCASCADE model is a BREP, and a built-in one a list of plain definitions,
 * which is checked word by word before Gmsh sees it. */
static ns_status load_text(const ns_geometry *g)
{
    NS_SCOPED ns_pool scratch = {0};
    const bool built_in = !strcmp(g->kernel, "built-in");
    const char *path = NULL;
    if (built_in && !ns_geometry_is_plain(g->text))
        return ns_fail(
            "the stored geometry holds more than points, curves and surfaces, and will not be run; run ns-mesh again");
    NS_GMSH(gmshModelAdd, "stored");
    NS_GMSH(gmshOptionSetNumber, "Geometry.AutoCoherence", 0);
    NS_GMSH(gmshOptionSetNumber, "Geometry.OCCScaling", 1);
    if (built_in) {
        NS_TRY(ns_format(&scratch, &path, "SetFactory(\"Built-in\");%s", g->text));
        NS_TRY(ns_temporary_text(&scratch, "stored.geo", path, &path));
        NS_GMSH(gmshMerge, path);
        return ns_gmsh_check(0);
    }
    int *shapes = NULL, error = 0;
    size_t count = 0;
    NS_TRY(ns_temporary_text(&scratch, "stored.brep", g->text, &path));
    NS_GMSH(gmshModelOccImportShapes, path, &shapes, &count, 0, "brep");
    gmshFree(shapes);
    gmshModelOccSynchronize(&error);
    return ns_gmsh_check(error);
}

ns_status ns_geometry_migrate(ns_pool *pool, ns_record *r)
{
    NS_SCOPED ns_pool session = {0};
    int lost = 0;
    if (!r->geometry.kernel)
        return NS_OK;
    NS_TRY(ns_gmsh_start(&session, NULL));
    NS_TRY(load_text(&r->geometry));
    /* Its nodes may have stopped short. A surface that they have left by more is lost, and gets the caveat `shape`. */
    const double farthest = 0.5;
    NS_TRY(ns_at(ns_trace_shape(pool, &(ns_tracing){r->geometry.scale, farthest, true}, &r->mesh, &r->shape, &lost),
                 "the stored geometry"));
    r->geometry = (ns_geometry){0};
    return NS_OK;
}
