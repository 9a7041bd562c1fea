/* Files that hold shapes and no script: STEP, IGES, BREP and STL. */
#include "gmsh_model.h"

#include <math.h>

static ns_status measure_model(double *diagonal, bool *is_planar)
{
    const double flat = 1e-5;        /* of the diagonal, or absolute if that is below 1: OpenCASCADE pads its boxes */
    const double least_aspect = 100; /* the diagonal over the depth, so that a tiny solid does not pass as flat */
    double low[3] = {0}, high[3] = {0};
    NS_GMSH(gmshModelGetBoundingBox, -1, -1, &low[0], &low[1], &low[2], &high[0], &high[1], &high[2]);
    *diagonal = hypot(hypot(high[0] - low[0], high[1] - low[1]), high[2] - low[2]);
    *is_planar = high[2] - low[2] < flat * fmax(*diagonal, 1) && high[2] - low[2] < *diagonal / least_aspect;
    return NS_OK;
}

/* Coarse, but fine enough to go round a thin pipe. */
static ns_status choose_sizes(double diagonal)
{
    const double cells_per_circle = 8, largest = 0.1, smallest = 0.002; /* the last two are shares of the diagonal */
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFromCurvature", cells_per_circle);
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMax", largest * diagonal);
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeMin", smallest * diagonal);
    return NS_OK;
}

static ns_status count_entities(int dim, int *count)
{
    NS_SCOPED ns_pool scratch = {0};
    int *tags = NULL;
    return ns_gmsh_entities(&scratch, dim, count, &tags);
}

/* IGES has loose faces, whose edges agree to some digits only. */
static ns_status sew_faces(const char *path, double diagonal)
{
    static const double seams[] = {1e-6, 1e-5, 1e-4, 1e-3}; /* their widths, as shares of the diagonal */
    NS_GMSH(gmshOptionSetNumber, "Geometry.OCCSewFaces", 1);
    NS_GMSH(gmshOptionSetNumber, "Geometry.OCCMakeSolids", 1);
    for (int i = 0; i < NS_COUNT(seams); i++) {
        int volumes = 0, error = 0;
        gmshClear(&error);
        NS_TRY(ns_gmsh_check(error));
        NS_GMSH(gmshOptionSetNumber, "Geometry.Tolerance", seams[i] * diagonal);
        NS_GMSH(gmshOpen, path);
        NS_TRY(count_entities(3, &volumes));
        if (volumes)
            return NS_OK;
    }
    return ns_fail("its faces enclose no volume; export the fluid as a solid");
}

ns_status ns_open_cad(const char *path)
{
    double diagonal = 0;
    bool is_planar = false;
    int surfaces = 0, volumes = 0;
    NS_GMSH(gmshOpen, path);
    NS_TRY(ns_gmsh_check(0));
    NS_TRY(count_entities(2, &surfaces));
    NS_TRY(count_entities(3, &volumes));
    if (!surfaces)
        return ns_fail("it holds no face; export the fluid as a solid, or as a flat face for 2D");
    NS_TRY(measure_model(&diagonal, &is_planar));
    if (!volumes && !is_planar)
        NS_TRY(sew_faces(path, diagonal));
    return choose_sizes(diagonal);
}

/* A flat STL is a finished 2D mesh. Any other is cut into faces at its sharp edges, and they enclose the volume. */
ns_status ns_open_stl(const char *path, ns_model *model)
{
    NS_SCOPED ns_pool scratch = {0};
    const double sharp = 40 * M_PI / 180; /* the least angle between two faces, or two of their curves */
    double diagonal = 0;
    bool is_planar = false;
    int count = 0, *surfaces = NULL, error = 0;
    NS_GMSH(gmshOpen, path);
    NS_TRY(ns_gmsh_check(0));
    NS_TRY(count_entities(2, &count));
    if (!count)
        return ns_fail("it holds no triangles; export the fluid's whole boundary as STL");
    NS_TRY(measure_model(&diagonal, &is_planar));
    model->has_geometry = !is_planar;
    if (is_planar)
        return NS_OK;
    NS_GMSH(gmshModelMeshClassifySurfaces, sharp, 1, 1, sharp, 1);
    NS_GMSH(gmshModelMeshCreateGeometry, NULL, 0);
    NS_TRY(ns_gmsh_entities(&scratch, 2, &count, &surfaces));
    int shell = gmshModelGeoAddSurfaceLoop(surfaces, (size_t)count, -1, &error);
    NS_TRY(ns_gmsh_check(error));
    NS_GMSH(gmshModelGeoAddVolume, &shell, 1, -1);
    gmshModelGeoSynchronize(&error);
    NS_TRY(ns_gmsh_check(error));
    return choose_sizes(diagonal);
}
