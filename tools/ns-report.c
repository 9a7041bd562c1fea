#include "ns/report.h"
#include "ns/staging.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_output *output = NULL;
    FILE *stream = NULL;
    if (!arguments->input)
        return ns_fail_usage("no input: name the folder of a run; see --help");
    NS_TRY(ns_output_open(pool, arguments->output, true, false, &output));
    NS_TRY(ns_output_stream(pool, output, &stream));
    NS_TRY(ns_report(arguments->input, &arguments->settings, stream));
    return ns_output_commit_stream(output, stream);
}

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
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
