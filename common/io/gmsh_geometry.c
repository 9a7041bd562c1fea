/* The geometry that travels in a mesh file. The user's script is never stored: an OpenCASCADE model becomes a BREP, and
 * a built-in one a list of plain definitions that is checked word by word before Gmsh sees it again. */
#include "gmsh_model.h"

#include "ns/fit.h"
#include "ns/geometry.h"
#include "ns/geometry_file.h"
#include "ns/import.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 6 };

typedef struct loaded {
    int dim, count, *tags; /* the curves or surfaces, ascending */
    ns_entity_kind *kind;  /* [count] */
    double scale;
} loaded;

static ns_status list_entities(ns_pool *pool, int dim, double scale, loaded *l)
{
    *l = (loaded){.dim = dim, .scale = scale};
    NS_TRY(ns_gmsh_entities(pool, dim, &l->count, &l->tags));
    NS_NEW(pool, l->kind, l->count);
    for (int i = 0; i < l->count; i++)
        NS_TRY(ns_gmsh_entity_kind(dim, l->tags[i], &l->kind[i]));
    return NS_OK;
}

static int by_value(const void *a, const void *b)
{
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

static int place_of(const loaded *l, int entity)
{
    const int *found = l->count ? bsearch(&entity, l->tags, (size_t)l->count, sizeof entity, by_value) : NULL;
    return found ? (int)(found - l->tags) : -1;
}

static ns_status load(ns_pool *pool, const ns_geometry *g, int dim, loaded *l)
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
    } else {
        int *shapes = NULL, error = 0;
        size_t count = 0;
        NS_TRY(ns_temporary_text(&scratch, "stored.brep", g->text, &path));
        NS_GMSH(gmshModelOccImportShapes, path, &shapes, &count, 0, "brep");
        gmshFree(shapes);
        gmshModelOccSynchronize(&error);
        NS_TRY(ns_gmsh_check(error));
    }
    NS_TRY(ns_gmsh_check(0));
    return list_entities(pool, dim, g->scale, l);
}

static ns_status project(void *context, int entity, const double x[3], double nearest[3])
{
    const loaded *l = context;
    return ns_gmsh_project(l->dim, entity, l->scale, x, nearest);
}

static bool is_flat(void *context, int entity)
{
    const loaded *l = context;
    return l->kind[place_of(l, entity)] != NS_ENTITY_CURVED;
}

static ns_status fit(ns_pool *pool, loaded *l, ns_mesh *mesh)
{
    for (int root = 0; root < mesh->labels.root_count; root++)
        if (mesh->labels.entity[root] && place_of(l, mesh->labels.entity[root]) < 0)
            return ns_fail("the mesh names a boundary that its stored geometry lacks; run ns-mesh again");
    return ns_mesh_fit(pool, mesh, &(ns_shape){project, is_flat, l});
}

ns_status ns_geometry_fit(ns_pool *pool, const ns_geometry *geometry, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    loaded l = {0};
    if (geometry->kernel) {
        NS_TRY(ns_gmsh_start(&scratch, NULL));
        NS_TRY(load(&scratch, geometry, mesh->dim - 1, &l));
    }
    return geometry->kernel || mesh->bend ? fit(pool, &l, mesh) : NS_OK;
}

/* Points on one entity of the user's model, by which to know it again. */
typedef struct trace {
    int count, match;
    double x[SAMPLES][3], size;
} trace;

static ns_status take_traces(const loaded *l, const ns_mesh *mesh, trace *traces)
{
    NS_SCOPED ns_pool scratch = {0};
    int *facets, *met;
    NS_NEW(&scratch, facets, l->count);
    NS_NEW(&scratch, met, l->count);
    for (int pass = 0; pass < 2; pass++)
        for (int f = 0; f < mesh->facet_count; f++) {
            const int i = place_of(l, mesh->labels.entity[f]);
            if (i < 0 || l->kind[i] == NS_ENTITY_DISCRETE)
                continue;
            facets[i] += !pass;
            if (!pass || (int64_t)met[i]++ * (SAMPLES - 1) < (int64_t)traces[i].count * (facets[i] - 1) ||
                traces[i].count == SAMPLES)
                continue;
            ns_point centre;
            ns_side_centre(mesh, mesh->facet_side[f], &centre);
            traces[i].size = fmax(traces[i].size, ns_cell_height(mesh, centre.cell));
            NS_TRY(ns_gmsh_project(l->dim, l->tags[i], l->scale, centre.x, traces[i].x[traces[i].count++]));
        }
    return NS_OK;
}

static bool lies_on(const loaded *l, int entity, const trace *t)
{
    for (int i = 0; i < t->count; i++) {
        double nearest[3] = {0};
        const ns_status failure = ns_gmsh_project(l->dim, entity, l->scale, t->x[i], nearest);
        ns_status_free(failure);
        if (failure || !(ns_distance2(nearest, t->x[i]) < 1e-9 * t->size * t->size))
            return false;
    }
    return true;
}

/* A BREP does not keep Gmsh's tags, so entities are matched by where they are. Returns how many curved ones are lost.
 */
static int match(const loaded *original, const loaded *stored, trace *traces)
{
    int lost = 0;
    for (int i = 0; i < original->count; i++) {
        const int guess = place_of(stored, original->tags[i]) >= 0 ? place_of(stored, original->tags[i]) : i;
        const bool wanted = traces[i].count && (original->kind[i] == NS_ENTITY_CURVED || original->dim == 2);
        traces[i].match = 0;
        for (int j = 0; wanted && j < stored->count && !traces[i].match; j++)
            if (lies_on(stored, stored->tags[(guess + j) % stored->count], &traces[i]))
                traces[i].match = stored->tags[(guess + j) % stored->count];
        lost += wanted && !traces[i].match && original->kind[i] == NS_ENTITY_CURVED;
    }
    ns_gmsh_forget();
    return lost;
}

/* The model in both kernels' forms; the text stays NULL for one that Gmsh cannot write. */
static ns_status write_forms(ns_pool *pool, ns_geometry forms[2])
{
    for (int i = 0; i < 2; i++) {
        NS_SCOPED ns_pool scratch = {0};
        const char *path = NULL;
        char *text = NULL;
        ptrdiff_t size = 0;
        int error = 0;
        NS_TRY(ns_temporary_name(&scratch, i ? "model.geo_unrolled" : "model.brep", &path));
        gmshWrite(path, &error);
        ns_status failure = ns_gmsh_check(error);
        failure = failure ? failure : ns_read_file(pool, path, NS_MAX_GEOMETRY_BYTES, &text, &size);
        ns_status_free(failure);
        ns_gmsh_forget();
        forms[i].text = failure ? NULL : text;
        if (i && !failure)
            NS_TRY(ns_geometry_keep_plain(pool, text, &forms[i].text));
        if (!i && !failure) /* a model with any OpenCASCADE part has no exact built-in form */
            forms[1].kernel = strstr(text, "\nEd\n") ? NULL : forms[1].kernel;
        if (!forms[1].kernel)
            break;
    }
    return NS_OK;
}

ns_status ns_model_store_geometry(ns_pool *pool, const ns_model *model, const ns_log *log, ns_mesh *mesh,
                                  ns_geometry *geometry)
{
    NS_SCOPED ns_pool scratch = {0};
    loaded original, stored = {0};
    trace *traces;
    NS_TRY(list_entities(&scratch, mesh->dim - 1, model->scale, &original));
    NS_NEW(&scratch, traces, original.count);
    NS_TRY(take_traces(&original, mesh, traces));
    int lost = 0;
    for (int i = 0; i < original.count; i++)
        lost += traces[i].count && original.kind[i] == NS_ENTITY_CURVED;
    if (lost) {
        ns_geometry forms[2] = {{"opencascade", NULL, model->scale}, {"built-in", NULL, model->scale}};
        NS_TRY(write_forms(pool, forms));
        const ns_geometry *form = &forms[forms[1].kernel != NULL];
        if (form->text) {
            NS_TRY(load(&scratch, form, mesh->dim - 1, &stored));
            *geometry = *form;
            lost = match(&original, &stored, traces);
        }
    }
    if (lost)
        ns_warn(log,
                "%s: Gmsh cannot save %d of its curved boundaries, so they keep the shape of the first mesh and the "
                "estimate leaves out that shape's error; build the model with one kernel",
                model->name, lost);
    for (int f = 0; f < mesh->facet_count; f++) {
        const int i = place_of(&original, mesh->labels.entity[f]);
        mesh->labels.entity[f] = i < 0 ? 0 : traces[i].match;
    }
    return geometry->kernel ? fit(pool, &stored, mesh) : NS_OK;
}
