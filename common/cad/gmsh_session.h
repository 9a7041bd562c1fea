/* Gmsh's C API, checked. Gmsh has one global state, so there is one session at a time. */
#ifndef NS_GMSH_SESSION_H
#define NS_GMSH_SESSION_H

#include "ns/base/text.h"

#include <gmshc.h>

/* Starts Gmsh, silent and without the user's configuration files; clearing the pool ends it. Standard output is muted
 * until then. `arguments` are those of its command line, and may be NULL. */
ns_status ns_gmsh_start(ns_pool *pool, const ns_words *arguments);

/* Fails with Gmsh's message if `error` is set or if Gmsh has logged one; it often does the latter and carries on. */
ns_status ns_gmsh_check(int error);

/* Forgets the errors logged so far. */
void ns_gmsh_forget(void);

/* Calls a function of the API, whose last argument, the error flag, is left out. */
#define NS_GMSH(function, ...)                                                                                         \
    do {                                                                                                               \
        int ns_gmsh_error = 0;                                                                                         \
        function(__VA_ARGS__, &ns_gmsh_error);                                                                         \
        if (ns_gmsh_error)                                                                                             \
            return ns_gmsh_check(ns_gmsh_error);                                                                       \
    } while (0)

/* Has an array that Gmsh returned freed with the pool. */
static inline ns_status ns_gmsh_own(ns_pool *pool, void *array)
{
    return ns_pool_defer(pool, gmshFree, array);
}

/* The tags of the entities of one dimension. */
ns_status ns_gmsh_entities(ns_pool *pool, int dim, int *count, int **tags);

/* Those of the dimension below that bound an entity. */
ns_status ns_gmsh_boundary(ns_pool *pool, int dim, int tag, int *count, int **tags);

/* Whether an entity has elements; any of that dimension, if `tag` is -1. */
ns_status ns_gmsh_is_meshed(int dim, int tag, bool *meshed);

typedef enum ns_entity_kind {
    NS_ENTITY_PLANE,
    NS_ENTITY_DISCRETE,     /* a mesh, with or without a parametrisation */
    NS_ENTITY_INTERPOLATED, /* a Surface of the built-in kernel */
    NS_ENTITY_OTHER,
} ns_entity_kind;
ns_status ns_gmsh_entity_kind(int dim, int tag, ns_entity_kind *kind);

#endif
