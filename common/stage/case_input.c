#include "case_input.h"

#include "initial_state.h"

#include "ns/base/path.h"
#include "ns/cad/geometry_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static ns_status read_case(ns_pool *pool, const char *path, const ns_words *overrides, ns_case *c,
                           const char **geometry_path)
{
    ns_case_text source = {.name = path ? path : "standard input", .overrides = *overrides, .path = path ? path : ""};
    char *bytes = NULL;
    ptrdiff_t size = 0;
    if (!path && isatty(STDIN_FILENO))
        return ns_fail_usage("no input: name a case file; see --help");
    if (path && ns_geometry_format_of(path) != NS_FORMAT_OTHER)
        return ns_fail("%s is a geometry, and this tool reads a case file; write one with ns-mesh --init", path);
    if (path && ns_ends_with(path, ".h5") && !access(path, R_OK))
        return ns_fail("%s is an HDF5 file, and this tool reads a case file, such as case.ini", path);
    NS_TRY(ns_read_file(pool, path, NS_MAX_CASE_BYTES, &bytes, &size));
    NS_TRY(ns_at(ns_decode(pool, bytes, size, &source.text), source.name));
    NS_TRY(ns_case_parse(pool, &source, c));
    NS_TRY(ns_path_find_beside(pool, source.path, c->mesh.file->value, geometry_path));
    if (access(*geometry_path, R_OK))
        return ns_fail("%s: cannot open %s: %s; the name is relative to the case file", c->mesh.file->place,
                       *geometry_path, strerror(errno));
    return NS_OK;
}

ns_status ns_case_input(ns_pool *pool, const ns_arguments *arguments, ns_case *c, const char **geometry_path)
{
    ns_words overrides = {0};
    if (ns_argument(arguments, "set-all"))
        NS_TRY(ns_settings_split(pool, ns_argument(arguments, "set-all"), &overrides));
    for (int i = 0; i < arguments->settings.count; i++)
        NS_TRY(ns_words_add(pool, &overrides, arguments->settings.word[i]));
    NS_TRY(read_case(pool, arguments->input, &overrides, c, geometry_path));
    return ns_load_initial_state(pool, arguments->input, c);
}

ns_status ns_print_fingerprint(ns_pool *pool, const ns_arguments *arguments)
{
    ns_case c;
    const char *geometry = NULL;
    uint64_t fingerprint = 0;
    NS_TRY(ns_case_input(pool, arguments, &c, &geometry));
    NS_TRY(ns_geometry_fingerprint(geometry, &fingerprint));
    printf("%016" PRIx64 "%016" PRIx64 " %d %d\n", ns_case_fingerprint(&c), fingerprint, c.adapt.max_levels,
           c.adapt.max_dofs);
    return NS_OK;
}
