#include "ns/base/temporary.h"

#include "ns/base/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void ns_temporary_remove(void *path)
{
    char *slash = strrchr(path, '/');
    unlink(path);
    *slash = 0;
    rmdir(path);
    *slash = '/';
}

ns_status ns_temporary_name(ns_pool *pool, const char *name, const char **path)
{
    const char *base = getenv("TMPDIR"), *folder = NULL;
    base = base && base[0] ? base : "/tmp";
    NS_TRY(ns_format(pool, &folder, "%s/ns-XXXXXX", base));
    if (!mkdtemp((char *)folder))
        return ns_fail("%s: cannot make a temporary folder: %s; set TMPDIR to a place that you can write", base,
                       strerror(errno));
    NS_TRY(ns_format(pool, path, "%s/%s", folder, name));
    return ns_pool_defer(pool, ns_temporary_remove, (void *)*path);
}

ns_status ns_temporary_text(ns_pool *pool, const char *name, const char *text, const char **path)
{
    NS_TRY(ns_temporary_name(pool, name, path));
    FILE *stream = fopen(*path, "w");
    if (!stream)
        return ns_fail("%s: cannot create it: %s", *path, strerror(errno));
    const bool written = fputs(text, stream) >= 0 && fputc('\n', stream) >= 0;
    return fclose(stream) || !written ? ns_fail("%s: cannot write it: %s", *path, strerror(errno)) : NS_OK;
}
