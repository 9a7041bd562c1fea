#include "gmsh_session.h"

#include <locale.h>
#include <string.h>

static void finish(void *unused)
{
    int error = 0;
    (void)unused;
    gmshLoggerStop(&error);
    gmshFinalize(&error);
}

ns_status ns_gmsh_start(ns_pool *pool, const ns_words *arguments)
{
    int error = 0;
    gmshInitialize(arguments ? arguments->count : 0, arguments ? (char **)arguments->word : NULL, 0, &error);
    setlocale(LC_ALL, "C"); /* Gmsh adopts the user's */
    if (error)
        return ns_fail("Gmsh did not start");
    NS_TRY(ns_pool_defer(pool, finish, NULL));
    NS_GMSH(gmshOptionSetNumber, "General.Terminal", 0);
    NS_GMSH(gmshOptionSetNumber, "General.AbortOnError", 1); /* an exception from its threads would end the process */
    NS_GMSH(gmshOptionSetNumber, "General.Verbosity", 1);
    NS_GMSH(gmshOptionSetNumber, "General.NoPopup", 1);
    gmshLoggerStart(&error);
    return ns_gmsh_check(error);
}

void ns_gmsh_forget(void)
{
    int error = 0;
    gmshLoggerStop(&error);
    gmshLoggerStart(&error);
}

ns_status ns_gmsh_check(int error)
{
    static const char prefix[] = "Error: ";
    char **lines = NULL;
    size_t count = 0;
    int unread = 0;
    ns_status status = NS_OK;
    gmshLoggerGet(&lines, &count, &unread);
    for (size_t i = 0; i < count; i++) {
        if (!status && !strncmp(lines[i], prefix, strlen(prefix)))
            status = ns_fail("Gmsh failed: %s", lines[i] + strlen(prefix));
        gmshFree(lines[i]);
    }
    gmshFree((void *)lines);
    return status || !error ? status : ns_fail("Gmsh failed without saying why; try the file in Gmsh itself");
}

ns_status ns_gmsh_entities(ns_pool *pool, int dim, int *count, int **tags)
{
    size_t length = 0;
    NS_GMSH(gmshModelGetEntities, tags, &length, dim);
    NS_TRY(ns_gmsh_own(pool, *tags));
    *count = (int)(length / 2);
    for (int i = 0; i < *count; i++)
        (*tags)[i] = (*tags)[2 * i + 1];
    return NS_OK;
}

ns_status ns_gmsh_entity_kind(int dim, int tag, ns_entity_kind *kind)
{
    char *type = NULL;
    NS_GMSH(gmshModelGetType, dim, tag, &type);
    *kind = !strcmp(type, "Line") || !strcmp(type, "Plane") ? NS_ENTITY_FLAT
            : strstr(type, "Discrete") || strstr(type, "Partition") || strstr(type, "Boundary layer")
                ? NS_ENTITY_DISCRETE
                : NS_ENTITY_CURVED;
    gmshFree(type);
    return NS_OK;
}

ns_status ns_gmsh_project(int dim, int tag, double scale, const double x[3], double nearest[3])
{
    double unscaled[3] = {x[0] / scale, x[1] / scale, x[2] / scale}, *found = NULL, *parameters = NULL;
    size_t count = 0, parameter_count = 0;
    NS_GMSH(gmshModelGetClosestPoint, dim, tag, unscaled, 3, &found, &count, &parameters, &parameter_count);
    for (size_t k = 0; k < 3; k++)
        nearest[k] = count == 3 ? scale * found[k] : x[k];
    gmshFree(found);
    gmshFree(parameters);
    return NS_OK;
}
