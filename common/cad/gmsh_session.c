#include "gmsh_session.h"

#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GMSH_SINCE(major, minor) (GMSH_API_VERSION_MAJOR * 100 + GMSH_API_VERSION_MINOR >= (major)*100 + (minor))
#if !GMSH_SINCE(4, 8)
#error "Gmsh 4.8 or later is needed"
#endif

static void finish(void *unused)
{
    int error = 0;
    (void)unused;
    gmshLoggerStop(&error);
    gmshFinalize(&error);
}

static void restore_output(void *kept)
{
    fflush(stdout);
    dup2(*(int *)kept, STDOUT_FILENO);
    close(*(int *)kept);
}

/* OpenCASCADE prints on standard output, where our file may be going. */
static ns_status silence_output(ns_pool *pool)
{
    int *kept;
    NS_NEW(pool, kept, 1);
    fflush(stdout);
    *kept = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (*kept < 0) /* it is closed */
        return NS_OK;
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere >= 0) {
        dup2(nowhere, STDOUT_FILENO);
        close(nowhere);
    }
    return ns_pool_defer(pool, restore_output, kept);
}

ns_status ns_gmsh_start(ns_pool *pool, const ns_words *arguments)
{
    int error = 0;
    NS_TRY(silence_output(pool));
    const int count = arguments ? arguments->count : 0;
    char **words = arguments ? (char **)arguments->word : NULL;
#if GMSH_SINCE(4, 9)
    gmshInitialize(count, words, 0, 0, &error);
#else
    gmshInitialize(count, words, 0, &error);
#endif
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

ns_status ns_gmsh_boundary(ns_pool *pool, int dim, int tag, int *count, int **tags)
{
    size_t length = 0;
    NS_GMSH(gmshModelGetBoundary, ((int[]){dim, tag}), 2, tags, &length, 0, 0, 0);
    NS_TRY(ns_gmsh_own(pool, *tags));
    *count = (int)(length / 2);
    for (int i = 0; i < *count; i++)
        (*tags)[i] = abs((*tags)[2 * i + 1]);
    return NS_OK;
}

ns_status ns_gmsh_is_meshed(int dim, int tag, bool *meshed)
{
    int *types = NULL;
    size_t count = 0;
    NS_GMSH(gmshModelMeshGetElementTypes, &types, &count, dim, tag);
    gmshFree(types);
    *meshed = count > 0;
    return NS_OK;
}

ns_status ns_gmsh_entity_kind(int dim, int tag, ns_entity_kind *kind)
{
    char *type = NULL;
#if GMSH_SINCE(4, 14)
    NS_GMSH(gmshModelGetEntityType, dim, tag, &type);
#else
    NS_GMSH(gmshModelGetType, dim, tag, &type);
#endif
    if (strstr(type, "Discrete") || strstr(type, "Partition") || strstr(type, "Boundary layer"))
        *kind = NS_ENTITY_DISCRETE;
    else
        *kind = !strcmp(type, "Plane")     ? NS_ENTITY_PLANE
                : !strcmp(type, "Surface") ? NS_ENTITY_INTERPOLATED
                                           : NS_ENTITY_OTHER;
    gmshFree(type);
    return NS_OK;
}
