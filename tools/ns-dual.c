#include "ns/stages.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_PRIMAL, NS_STAGE_PRIMAL, &record));
    NS_TRY(ns_stage_dual(&arguments->log, &writer, record));
    return ns_writer_commit(&writer, record, NS_STAGE_DUAL);
}

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-dual",
        .summary = "solve the goal's dual problem",
        .operands = "[primal.h5]",
        .description =
            "Solves the dual backward on the primal's mesh and steps, and writes dual.h5. That file links to the\n"
            "primal's, or holds a copy of its history where either end is a pipe.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
