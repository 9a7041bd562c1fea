#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-report",
        .summary = "write a page on a run",
        .operands = "FOLDER",
        .description =
            "Writes one self-contained HTML page: the result with its error bar, the convergence, the goal and\n"
            "monitors in time, and pictures of the last level. It needs gnuplot.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .run = ns_stage_report,
    };
    return ns_tool_main(&tool, argc, argv);
}
