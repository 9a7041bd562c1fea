/* The names of files. */
#ifndef NS_PATH_H
#define NS_PATH_H

#include "ns/base/pool.h"

/* `name` as seen from the folder that holds `file`. */
ns_status ns_path_beside(ns_pool *pool, const char *file, const char *name, const char **path);

/* The same for a name that a user wrote, perhaps on Windows. */
ns_status ns_path_find_beside(ns_pool *pool, const char *file, const char *name, const char **path);

/* `target` as seen from the folder that holds `file`, which need not exist yet. */
ns_status ns_relative_path(ns_pool *pool, const char *file, const char *target, const char **relative);

/* The absolute name of a file that exists, without symbolic links. */
ns_status ns_path_resolve(ns_pool *pool, const char *path, const char **resolved);

#endif
