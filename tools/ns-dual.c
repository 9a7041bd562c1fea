#include "ns/stage/stages.h"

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
        .runs_on_ranks = true,
        .has_settings = true,
        .run = ns_stage_dual,
    };
    return ns_heavy_main(&tool, argc, argv);
}
