/* Meshing a model. Gmsh cannot be interrupted, so a mesh that looks large is first made coarser, to foresee its size.
 */
#include "gmsh_charts.h"
#include "gmsh_model.h"

#include <math.h>

static const double dofs_per_cell = 4.5; /* of the Taylor-Hood pair on a large mesh, about the same in 2D and 3D */

typedef struct mesher {
    const ns_case *c;
    const ns_model *model;
    double factor;     /* on the cell sizes: the script's times the case's */
    int count, *owned; /* the dimensions and tags of the entities that Gmsh can mesh again, the highest first */
    int merged[4];     /* by dimension: how many it cannot */
} mesher;

/* Sorts the entities into those that Gmsh can mesh again, and those that were merged as a finished mesh. */
static ns_status list_entities(ns_pool *pool, mesher *m)
{
    ns_discrete_charts discrete;
    NS_TRY(ns_discrete_charts_read(pool, 1, &discrete));
    for (int dim = m->model->dim; dim >= 1; dim--) {
        int count = 0, *tags = NULL;
        NS_TRY(ns_gmsh_entities(pool, dim, &count, &tags));
        for (int i = 0; i < count; i++) {
            ns_entity_kind kind;
            bool meshed = false;
            NS_TRY(ns_gmsh_entity_kind(dim, tags[i], &kind));
            NS_TRY(ns_gmsh_is_meshed(dim, tags[i], &meshed));
            if (kind == NS_ENTITY_DISCRETE && meshed && !ns_discrete_chart(&discrete, dim, tags[i])) {
                m->merged[dim]++;
                continue;
            }
            NS_GROW(pool, m->owned, m->count + 2);
            m->owned[m->count++] = dim;
            m->owned[m->count++] = tags[i];
        }
    }
    return NS_OK;
}

static ns_status clear(const mesher *m)
{
    if (m->count)
        NS_GMSH(gmshModelMeshClear, m->owned, (size_t)m->count);
    return NS_OK;
}

static ns_status count_elements(int dim, double *count)
{
    NS_SCOPED ns_pool scratch = {0};
    int *types = NULL;
    size_t type_count = 0;
    NS_GMSH(gmshModelMeshGetElementTypes, &types, &type_count, dim, -1);
    NS_TRY(ns_gmsh_own(&scratch, types));
    *count = 0;
    for (size_t i = 0; i < type_count; i++) {
        size_t *tags = NULL, *nodes = NULL, elements = 0, unused = 0;
        NS_GMSH(gmshModelMeshGetElementsByType, types[i], &tags, &elements, &nodes, &unused, -1, 0, 1);
        gmshFree(tags);
        gmshFree(nodes);
        *count += (double)elements;
    }
    return NS_OK;
}

/* The elements of a mesh whose cells are `coarsening` times too large. That may well fail, and then has none. */
static ns_status try_mesh(const mesher *m, int dim, double coarsening, double *count)
{
    int error = 0;
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFactor", m->factor * coarsening);
    gmshModelMeshGenerate(dim, &error);
    NS_TRY(count_elements(dim, count));
    ns_gmsh_forget();
    return clear(m);
}

/* The coarsening that leaves the curves few segments, or 1 if they have too few for a large mesh anyway. */
static ns_status find_quick_coarsening(const mesher *m, double *coarsening)
{
    const double coarsest = 1e8, stride = 100; /* the first coarsening that is tried, and the factor between tries */
    const double few = m->model->dim == 2 ? 100 : 10;   /* segments that the result should leave */
    const double many = m->model->dim == 2 ? 1000 : 60; /* a circle or a meridian of so many gives some 200,000 cells */
    double least = 0;                                   /* segments, which do not depend on the cell size */
    NS_TRY(try_mesh(m, 1, coarsest, &least));
    for (int round = (int)lround(log(coarsest) / log(stride)) - 1; round >= 0; round--) {
        double segments = 0;
        NS_TRY(try_mesh(m, 1, pow(stride, round), &segments));
        *coarsening = pow(stride, round) * (segments - least) / few;
        if (segments - least > many)
            return NS_OK;
    }
    *coarsening = 1;
    return NS_OK;
}

static ns_status refuse(const mesher *m, double cells)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *cause =
        "the cell sizes may be in another unit than the shape, as when one is in metres and the other in "
        "millimetres; make them agree or raise mesh.size_factor";
    if (m->c->mesh.size_factor < 1)
        NS_TRY(
            ns_format(&scratch, &cause,
                      "mesh.size_factor = %g multiplies the cell sizes, and it is mesh.scale that converts units such "
                      "as millimetres to metres; raise the factor",
                      m->c->mesh.size_factor));
    return ns_fail("its mesh would have about %.1e cells, far more than adapt.max_dofs = %d allows; %s", cells,
                   m->c->adapt.max_dofs, cause);
}

/* Halves the cells until their count grows steadily. It grows faster as they shrink, so the forecast errs low. */
static ns_status check_size(const mesher *m)
{
    const double reliable_cells = 2000;  /* a trial mesh with fewer is no ground for a refusal */
    const double margin = 2;             /* on the limit; the finished mesh is checked against that exactly */
    const double trial_precision = 1e-3; /* of Gmsh's integrals of the cell size along curves; trials need no more */
    const double limit = margin * fmin(m->c->adapt.max_dofs / dofs_per_cell, NS_MAX_CELLS);
    double precision = 0, coarsening = 1, before = 0;
    NS_GMSH(gmshOptionGetNumber, "Mesh.LcIntegrationPrecision", &precision);
    NS_GMSH(gmshOptionSetNumber, "Mesh.LcIntegrationPrecision", trial_precision);
    NS_TRY(find_quick_coarsening(m, &coarsening));
    while (coarsening > 2) {
        double cells = 0;
        NS_TRY(try_mesh(m, m->model->dim, coarsening, &cells));
        if (cells > 0 && cells * pow(coarsening, m->model->dim) < limit)
            break;
        /* The count grows like h^-order, as observed in the last halving. */
        const double order = before > 0 && cells > before ? fmin(log2(cells / before), m->model->dim) : 0;
        if (cells > reliable_cells && cells * pow(coarsening, order) > limit)
            return refuse(m, cells * pow(coarsening, order));
        before = cells;
        coarsening /= 2;
    }
    NS_GMSH(gmshOptionSetNumber, "Mesh.LcIntegrationPrecision", precision);
    return NS_OK;
}

/* What the script itself has meshed of the entities that Gmsh can mesh. */
static ns_status survey_script(const mesher *m, bool *any, bool *all_cells)
{
    *any = false;
    *all_cells = true;
    for (int i = 0; i < m->count; i += 2) {
        ns_entity_kind kind;
        bool meshed = false;
        NS_TRY(ns_gmsh_entity_kind(m->owned[i], m->owned[i + 1], &kind));
        NS_TRY(ns_gmsh_is_meshed(m->owned[i], m->owned[i + 1], &meshed));
        *any |= meshed && kind != NS_ENTITY_DISCRETE;
        *all_cells &= meshed || m->owned[i] < m->model->dim;
    }
    return NS_OK;
}

/* A script that has made its mesh, perhaps to refine or optimise it, keeps that unless the case asks for other sizes.
 */
ns_status ns_model_generate(const ns_case *c, const ns_log *log, ns_model *model)
{
    NS_SCOPED ns_pool scratch = {0};
    mesher m = {.c = c, .model = model};
    const bool resized = c->mesh.size_factor != 1;
    bool begun = false, finished = false;
    NS_TRY(list_entities(&scratch, &m));
    NS_TRY(survey_script(&m, &begun, &finished));
    if (resized && m.merged[model->dim])
        return ns_fail(
            "it merges a finished mesh, and mesh.size_factor cannot apply to that; remove the key, or use the "
            "geometry that the mesh was made from");
    if (resized && m.merged[model->dim - 1])
        ns_warn(log,
                "%s: mesh.size_factor cannot apply to the boundary that it merges as a mesh; to mesh that anew, add "
                "ClassifySurfaces and CreateGeometry after Merge",
                model->name);
    if (finished && !resized)
        return NS_OK;
    NS_GMSH(gmshOptionGetNumber, "Mesh.MeshSizeFactor", &m.factor);
    m.factor *= c->mesh.size_factor;
    NS_GMSH(gmshOptionSetNumber, "Mesh.ElementOrder", 1);
    NS_GMSH(gmshOptionSetNumber, "General.NumThreads", 1); /* so that the same file gives the same mesh */
    if (resized) {
        NS_GMSH(gmshOptionSetNumber, "Mesh.FlexibleTransfinite", 1);
        NS_TRY(clear(&m));
    }
    model->generated = resized || !begun;
    if (model->generated)
        NS_TRY(check_size(&m));
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFactor", m.factor);
    NS_GMSH(gmshModelMeshGenerate, model->dim);
    return ns_gmsh_check(0);
}

ns_status ns_model_follow_curvature(const ns_model *model)
{
    NS_SCOPED ns_pool scratch = {0};
    const double cells_per_circle = 8; /* after the factor on the cell sizes, which Gmsh applies to these too */
    mesher m = {.model = model};
    double asked = 0;
    NS_TRY(list_entities(&scratch, &m));
    NS_TRY(clear(&m));
    NS_GMSH(gmshOptionGetNumber, "Mesh.MeshSizeFactor", &m.factor);
    NS_GMSH(gmshOptionGetNumber, "Mesh.MeshSizeFromCurvature", &asked);
    NS_GMSH(gmshOptionSetNumber, "Mesh.MeshSizeFromCurvature", fmax(asked, ceil(cells_per_circle * m.factor)));
    NS_GMSH(gmshModelMeshGenerate, model->dim);
    return ns_gmsh_check(0);
}
