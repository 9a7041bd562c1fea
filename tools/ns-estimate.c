#include "ns/stages.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_DUAL, NS_STAGE_DUAL, &record));
    NS_TRY(ns_stage_estimate(pool, &arguments->log, record));
    return ns_writer_commit(&writer, record, NS_STAGE_ESTIMATE);
}

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-estimate",
        .summary = "estimate the error of the goal",
        .operands = "[dual.h5]",
        .description =
            "Weighs the primal's residual with the dual, and writes estimate.h5: E and its parts, in total, for\n"
            "each cell and for each step. It holds E against the earlier levels, and looks for an instability.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
