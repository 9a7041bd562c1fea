/* Finishes the first mesh. */
#include "gmsh_importer.h"

#include "ns/mesh/geometry.h"

#include <math.h>

/* Gives all vertices of a 2D mesh one z, and fails if they were not in such a plane. */
static ns_status flatten(ns_mesh *mesh)
{
    const double rounding = 1e-6; /* of the extent */
    double extent = 0, depth = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        extent = fmax(extent, sqrt(ns_distance2(mesh->x[v], mesh->x[0])));
        depth = fmax(depth, fabs(mesh->x[v][2] - mesh->x[0][2]));
        mesh->x[v][2] = mesh->x[0][2];
    }
    return depth <= rounding * extent
               ? NS_OK
               : ns_fail("its surface is not in a plane of constant z; turn it into one, or add a Volume for 3D");
}

ns_status ns_model_mesh(ns_pool *pool, const ns_model *model, const ns_case *c, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0}, growing = {0};
    ns_importer im = {.model = model,
                      .pool = &scratch,
                      .draft = {.dim = model->dim, .bent.pool = &growing},
                      .faces.pool = &scratch,
                      .cells.pool = &scratch,
                      .centres.pool = &scratch,
                      .sides.pool = &scratch};
    int *origin = NULL;
    NS_TRY(ns_at(ns_read_nodes(&im), model->name));
    NS_TRY(ns_read_cells(&im, c->mesh.domain));
    NS_TRY(ns_draft_split_corners(&im.draft));
    NS_TRY(ns_at(ns_draft_finish(pool, &im.draft, mesh, &origin), model->name));
    if (mesh->dim == 2)
        NS_TRY(ns_at(flatten(mesh), model->name));
    return ns_at(ns_label_mesh(pool, &im, c, origin, mesh), model->name);
}
