/* Temporary files, each in a folder of its own that only the user can read. */
#ifndef NS_TEMPORARY_H
#define NS_TEMPORARY_H

#include "ns/base/pool.h"

/* A new folder under TMPDIR, and a name in it. Both are removed with the pool. */
ns_status ns_temporary_name(ns_pool *pool, const char *name, const char **path);
ns_status ns_temporary_text(ns_pool *pool, const char *name, const char *text, const char **path);

/* Removes such a file and its folder early; descriptors that are open stay good. */
void ns_temporary_remove(void *path);

#endif
