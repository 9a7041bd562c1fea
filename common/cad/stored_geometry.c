#include "ns/cad/stored_geometry.h"

#include "gmsh_model.h"

#include "ns/base/temporary.h"
#include "ns/cad/geometry_file.h"

#include <string.h>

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

ns_status ns_geometry_migrate(ns_pool *pool, const ns_geometry *geometry, ns_mesh *mesh, ns_shape *shape)
{
    NS_SCOPED ns_pool session = {0};
    int lost = 0;
    if (!geometry->kernel)
        return NS_OK;
    NS_TRY(ns_gmsh_start(&session, NULL));
    NS_TRY(load_text(geometry));
    /* Its nodes may have stopped short. A surface that they have left by more is lost, and gets the caveat `shape`. */
    const double farthest = 0.5;
    return ns_at(ns_trace_shape(pool, &(ns_tracing){geometry->scale, farthest, true}, mesh, shape, &lost),
                 "the stored geometry");
}
