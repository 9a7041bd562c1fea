#include "ns/export.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

static ns_status number_option(const ns_arguments *arguments, const char *name, double *value)
{
    const char *text = ns_argument(arguments, name);
    char *end = NULL;
    if (text)
        *value = strtod(text, &end);
    return text && (end == text || *end || !isfinite(*value))
               ? ns_fail_usage("--%s needs a number, not \"%s\"", name, text)
               : NS_OK;
}

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    double every = 1, time = NAN;
    NS_TRY(number_option(arguments, "every", &every));
    NS_TRY(number_option(arguments, "time", &time));
    if (every < 1 || every > INT_MAX || every != floor(every))
        return ns_fail_usage("--every needs a whole number, 1 or more");
    NS_TRY(ns_output_spares(arguments->output, arguments->input));
    ns_record *record = NULL;
    NS_TRY(ns_record_read(pool, arguments->input, &record));
    NS_TRY(ns_record_override(pool, record, &arguments->settings, record->kind));
    return ns_export(&(ns_export_task){record, &arguments->log, arguments->output, ns_argument(arguments, "format"),
                                       (int)every, time});
}

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"format", 0, "FORMAT", "pvd, xdmf, vtu or msh; by default the output's ending, or vtu"},
        {"every", 0, "N", "write every Nth step of a series, and the last"},
        {"time", 0, "T", "the time of a single .vtu; by default the primal's end or the dual's start"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-export",
        .summary = "write fields for ParaView, or a mesh for Gmsh",
        .operands = "[FILE.h5]",
        .description =
            "Writes velocity, pressure and vorticity from primal.h5, those and the dual from dual.h5, indicators\n"
            "from estimate.h5 and marks from marks.h5, on quadratic cells. NAME.pvd (with NAME_files/) and\n"
            "NAME.xdmf (with NAME.xdmf.h5) are time series; NAME.vtu is one time; NAME.msh is the mesh.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .options = options,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
