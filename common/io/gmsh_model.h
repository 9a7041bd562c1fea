/* The steps from a user's geometry file to our mesh. All need a running session. */
#ifndef NS_GMSH_MODEL_H
#define NS_GMSH_MODEL_H

#include "gmsh_session.h"

typedef struct ns_model {
    const char *name; /* as messages show it */
    bool is_script;
    bool groups_are_entities; /* MSH 2: elements carry their group, and were read into an entity for each */
    int dim;
    double scale;
} ns_model;

/* Starts Gmsh, and leaves the case's geometry file loaded and meshed. */
ns_status ns_model_load(ns_pool *pool, const ns_case *c, const char *path, ns_model *model);

/* The physical groups of one dimension. Their `root` lists the entities in them. */
ns_status ns_model_groups(ns_pool *pool, const ns_model *model, int dim, int *count, ns_group **groups);

/* The cells of `domain` (NULL for all) as simplices. Each root's entity is that of the loaded model. */
ns_status ns_model_mesh(ns_pool *pool, const ns_model *model, const ns_entry *domain, ns_mesh *mesh);

/* Stores the model's curved boundaries, has the roots name entities of the stored form, and fits the mesh to them. */
ns_status ns_model_store_geometry(ns_pool *pool, const ns_model *model, const ns_log *log, ns_mesh *mesh,
                                  ns_geometry *geometry);

#endif
