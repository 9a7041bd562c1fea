/* One function for each tool: it reads the input, calls the layers below, and writes the output. Each is
 * in a file of its own, so that a tool links only the libraries that it uses. docs/tools.md describes the tools. */
#ifndef NS_STAGES_H
#define NS_STAGES_H

#include "ns/base/options.h"

/* ns_tool_main for a tool that runs on ranks. Under a launcher, the tool's build for MPI takes this one's place. */
int ns_heavy_main(const ns_tool *tool, int argc, char **argv);

ns_status ns_stage_mesh(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_primal(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_dual(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_estimate(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_mark(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_refine(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_info(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_export(ns_pool *pool, const ns_arguments *arguments);
ns_status ns_stage_report(ns_pool *pool, const ns_arguments *arguments);

#endif
