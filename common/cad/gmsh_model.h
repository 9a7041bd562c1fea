/* The steps from a user's geometry file to our mesh. All need a running session. */
#ifndef NS_GMSH_MODEL_H
#define NS_GMSH_MODEL_H

#include "gmsh_session.h"

#include "ns/base/log.h"
#include "ns/cad/geometry_file.h"
#include "ns/case/case.h"
#include "ns/mesh/shape.h"

typedef struct ns_model {
    const char *name;             /* as messages show it */
    bool has_geometry;            /* it is not a finished mesh, so Gmsh meshes it */
    bool groups_are_entities;     /* MSH 2: elements carry their group, and were read into an entity for each */
    bool lists_periodic;          /* MSH 2 with periodic sides, whose entities are then lost */
    bool generated;               /* the whole mesh was made by us, and none of it by the script */
    ns_translations translations; /* of those periodic sides */
    int dim;
    double scale;
} ns_model;

#define NS_EMPTY_VOLUME_ADVICE                                                                                         \
    "its surfaces do not enclose it alone, so list every face in its Surface Loop, close any hole in an STL, and "     \
    "join "                                                                                                            \
    "faces or volumes that touch with Coherence or BooleanFragments"

/* Starts Gmsh, and leaves the case's geometry file loaded and meshed. */
ns_status ns_model_load(ns_pool *pool, const ns_case *c, const ns_log *log, const char *path, ns_model *model);

/* Its parts. The first two open a file that has only shapes, and give it the volume and the cell sizes that a script
 * would. The last meshes the open model, unless that would pass adapt.max_dofs by far. */
ns_status ns_open_cad(const char *path);
ns_status ns_open_stl(const char *path, ns_model *model);
ns_status ns_model_generate(const ns_case *c, const ns_log *log, ns_model *model);

/* Meshes a model that was `generated` again, with cells that are also small enough for its curvature. */
ns_status ns_model_follow_curvature(const ns_model *model);

/* The physical groups of one dimension. Their `root` lists the entities in them. */
ns_status ns_model_groups(ns_pool *pool, const ns_model *model, int dim, int *count, ns_group **groups);

/* The cells of mesh.domain as simplices. Each root's entity is that of the loaded model. The mesh is cut
 * along the groups inside it that the case gives a velocity. */
ns_status ns_model_mesh(ns_pool *pool, const ns_model *model, const ns_case *c, ns_mesh *mesh);

/* The entity of which this one is a shifted copy, or 0. */
ns_status ns_periodic_source(int dim, int tag, int *source);

/* A warning for each thing that the model has and the flow will ignore: groups inside the fluid, and periodic sides
 * unless the flow is `periodic`. */
ns_status ns_model_unused(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, bool periodic, ns_words *warnings);

/* If no group touches the boundary, adds one for each of its faces. */
ns_status ns_add_face_groups(ns_pool *pool, ns_mesh *mesh);

/* The cause and the remedy if the file names groups and has dropped their elements; or NULL. */
const char *ns_model_dropped_groups(const ns_model *model, const ns_mesh *mesh);

/* Finds the true boundary of the model's first mesh, as mesh.curved asks, and fits the mesh to it. */
ns_status ns_model_shape(ns_pool *pool, const ns_model *model, const ns_case *c, const ns_log *log, ns_mesh *mesh,
                         ns_shape *shape);

typedef struct ns_tracing {
    double scale;    /* from Gmsh's coordinates to the mesh's */
    double farthest; /* that a vertex may be from its entity, as a share of its facet's size */
    bool follow;     /* otherwise only what is flat counts as known */
} ns_tracing;

/* Anchors the roots on their entities, and sets the entity to 0 where its shape is not known. `lost` receives one whose
 * shape should have been, or 0. */
ns_status ns_trace_shape(ns_pool *pool, const ns_tracing *task, ns_mesh *mesh, ns_shape *shape, int *lost);

#endif
