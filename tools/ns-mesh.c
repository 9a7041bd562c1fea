#include "ns/geometry_file.h"
#include "ns/import.h"

#include <inttypes.h>
#include <unistd.h>

static ns_status write_template(ns_pool *pool, const ns_arguments *arguments, const char *geometry)
{
    ns_output *output = NULL;
    FILE *stream = NULL;
    if (arguments->input)
        return ns_fail_usage("--init takes one geometry file; name the new case with -o");
    if (arguments->settings.count || ns_argument(arguments, "set-all"))
        return ns_fail_usage("--init takes no --set; edit the case that it writes, or give --set when you run that");
    NS_TRY(ns_output_open(pool, arguments->output, false, false, &output));
    if (output->path && !access(output->path, F_OK))
        return ns_fail("%s exists, and --init replaces nothing; remove it or choose another name", output->path);
    NS_TRY(ns_output_stream(pool, output, &stream));
    NS_TRY(ns_import_template(&arguments->log, geometry, output->path, stream));
    return ns_output_commit_stream(output, stream);
}

static ns_status print_fingerprint(const ns_case *c, const char *geometry)
{
    uint64_t fingerprint = 0;
    NS_TRY(ns_geometry_fingerprint(geometry, &fingerprint));
    printf("%016" PRIx64 "%016" PRIx64 " %d %d\n", ns_case_fingerprint(c), fingerprint, c->adapt.max_levels,
           c->adapt.max_dofs);
    return NS_OK;
}

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    if (ns_argument(arguments, "init"))
        return write_template(pool, arguments, ns_argument(arguments, "init"));
    ns_words overrides = {0};
    if (ns_argument(arguments, "set-all"))
        NS_TRY(ns_settings_split(pool, ns_argument(arguments, "set-all"), &overrides));
    for (int i = 0; i < arguments->settings.count; i++)
        NS_TRY(ns_words_add(pool, &overrides, arguments->settings.word[i]));
    ns_record record = {.commands = arguments->command};
    const char *geometry = NULL;
    NS_TRY(ns_case_read(pool, arguments->input, &overrides, &record.c, &geometry));
    if (ns_argument(arguments, "fingerprint"))
        return print_fingerprint(&record.c, geometry);
    if (ns_same_file(geometry, arguments->output))
        return ns_fail_usage("%s is the case's geometry; choose another name for -o", arguments->output);
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_import(pool, &arguments->log, geometry, &record));
    return ns_writer_commit(&writer, &record, NS_STAGE_MESH);
}

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"init", 0, "GEOMETRY", "list the groups of a geometry or a mesh, in a commented case to start from"},
        {"set-all", 0, "LIST", "several overrides in one argument, as in make's SET"},
        {"fingerprint", 0, NULL, "print a hash of the case and its geometry, max_levels and max_dofs"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-mesh",
        .summary = "check a case file and mesh its geometry",
        .operands = "[CASE.ini]",
        .description = "Reads a case and the geometry that it names, and writes mesh.h5, the input of ns-primal.\n"
                       "That is a Gmsh .geo or .msh, or a STEP, IGES, BREP, STL or UNV file.\n"
                       "A .geo is a script that can run commands: use only those that you trust.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .options = options,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
