#include "ns/stages.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, true, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_MESH, NS_STAGE_MESH, &record));
    NS_TRY(ns_stage_primal(pool, &arguments->log, &writer, record));
    return ns_writer_commit(&writer, record, NS_STAGE_PRIMAL);
}

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-primal",
        .summary = "solve the flow",
        .operands = "[mesh.h5]",
        .description =
            "Steps the Navier-Stokes equations to the end time, and writes primal.h5: the velocity and pressure,\n"
            "the steps, the residual norms, the goal and the monitors. With -o, a long run that is killed goes on\n"
            "from its last checkpoint when the command is repeated.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
