#include "ns/base/path.h"

#include "ns/base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

ns_status ns_path_beside(ns_pool *pool, const char *file, const char *name, const char **path)
{
    const char *slash = name[0] == '/' ? NULL : strrchr(file, '/');
    return ns_format(pool, path, "%.*s%s", slash ? (int)(slash - file) + 1 : 0, file, name);
}

ns_status ns_path_resolve(ns_pool *pool, const char *path, const char **resolved)
{
    char *real = realpath(path, NULL);
    *resolved = real;
    return real ? ns_pool_defer(pool, free, real) : ns_fail("%s: cannot find it: %s", path, strerror(errno));
}

ns_status ns_relative_path(ns_pool *pool, const char *file, const char *target, const char **relative)
{
    const char *from = "", *to = "";
    NS_TRY(ns_path_beside(pool, file, ".", &from));
    NS_TRY(ns_path_resolve(pool, from, &from));
    NS_TRY(ns_format(pool, &from, "%s%s", from, from[1] ? "/" : ""));
    NS_TRY(ns_path_resolve(pool, target, &to));
    /* Drop the folders that both names start with, and go up once for each that is left of `from`. */
    size_t common = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        common = from[i] == '/' ? i + 1 : common;
    *relative = to + common;
    for (const char *c = from + common; *c; c++)
        if (*c == '/')
            NS_TRY(ns_format(pool, relative, "../%s", *relative));
    return NS_OK;
}

ns_status ns_path_find_beside(ns_pool *pool, const char *file, const char *name, const char **path)
{
    NS_TRY(ns_path_beside(pool, file, name, path));
    /* Backslashes become slashes, one by one, until the file is found. */
    for (char *slash = strchr(*path, '\\'); slash && access(*path, F_OK); slash = strchr(slash, '\\'))
        *slash = '/';
    return NS_OK;
}
