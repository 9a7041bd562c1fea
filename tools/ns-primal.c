#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-primal",
        .summary = "solve the flow",
        .operands = "[mesh.h5]",
        .description =
            "Steps the Navier-Stokes equations to the end time, and writes primal.h5: the velocity and pressure,\n"
            "the steps, the residual norms, the goal and the monitors. With -o, a long run that is killed goes on\n"
            "from its last checkpoint when the command is repeated. With flow.steady = yes it solves by Newton's\n"
            "method, on a finer mesh if this one has no solution.",
        .max_operands = 1,
        .has_output = true,
        .runs_on_ranks = true,
        .has_settings = true,
        .run = ns_stage_primal,
    };
    return ns_heavy_main(&tool, argc, argv);
}
