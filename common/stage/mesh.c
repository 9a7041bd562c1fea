#include "ns/stage/stages.h"

#include "case_input.h"

#include "ns/cad/import.h"
#include "ns/store/record.h"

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

/* For ns-adapt: a hash of the case and its geometry, and then the limits of the loop. */
static ns_status upgrade(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_MESH, NS_STAGE_MESH, &record));
    NS_TRY(ns_geometry_migrate(pool, &record->geometry, &record->mesh, &record->shape));
    record->geometry = (ns_geometry){0};
    return ns_writer_commit(&writer, record, NS_STAGE_MESH);
}

ns_status ns_stage_mesh(ns_pool *pool, const ns_arguments *arguments)
{
    if (ns_argument(arguments, "upgrade"))
        return upgrade(pool, arguments);
    if (ns_argument(arguments, "init"))
        return write_template(pool, arguments, ns_argument(arguments, "init"));
    if (ns_argument(arguments, "fingerprint"))
        return ns_print_fingerprint(pool, arguments);
    ns_record record = {.commands = arguments->command};
    const char *geometry = NULL;
    NS_TRY(ns_case_input(pool, arguments, &record.c, &geometry));
    if (ns_same_file(geometry, arguments->output))
        return ns_fail_usage("%s is the case's geometry; choose another name for -o", arguments->output);
    for (int i = 0; i < record.c.source.table_count; i++)
        if (ns_same_file(record.c.source.table[i].file, arguments->output))
            return ns_fail_usage("%s is a table of the case; choose another name for -o", arguments->output);
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_import(pool, &arguments->log, geometry, &record.c, &record.mesh, &record.shape));
    NS_TRY(ns_record_start(pool, &record));
    return ns_writer_commit(&writer, &record, NS_STAGE_MESH);
}
