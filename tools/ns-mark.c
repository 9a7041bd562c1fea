#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-mark",
        .summary = "choose the cells to refine",
        .operands = "[estimate.h5]",
        .description =
            "Marks a fixed fraction of the cells, or those that hold a fraction of the error (adapt.marking and\n"
            "adapt.fraction), or as many as the rate of convergence asks for, and writes marks.h5.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .run = ns_stage_mark,
    };
    return ns_tool_main(&tool, argc, argv);
}
