#include "ns/stage/stages.h"

#include "ns/store/files.h"
#include "ns/view/report.h"

ns_status ns_stage_report(ns_pool *pool, const ns_arguments *arguments)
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
