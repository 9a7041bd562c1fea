#include "ns/stage/stages.h"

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
        .runs_on_ranks = true,
        .has_settings = true,
        .run = ns_stage_estimate,
    };
    return ns_heavy_main(&tool, argc, argv);
}
