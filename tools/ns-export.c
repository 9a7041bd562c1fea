#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"format", 0, "FORMAT", "pvd, xdmf, vtu or msh; by default the output's ending, or vtu"},
        {"every", 0, "N", "write every Nth step of a series, and the last"},
        {"time", 0, "T", "the time of a single .vtu; by default the primal's end or the dual's start"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-export",
        .summary = "write fields for ParaView, or a mesh for Gmsh",
        .operands = "[FILE.h5]",
        .description =
            "Writes velocity, pressure and vorticity from primal.h5, those and the dual from dual.h5, indicators\n"
            "from estimate.h5 and marks from marks.h5, on quadratic cells. NAME.pvd (with NAME_files/) and\n"
            "NAME.xdmf (with NAME.xdmf.h5) are time series; NAME.vtu is one time; NAME.msh is the mesh.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .options = options,
        .run = ns_stage_export,
    };
    return ns_tool_main(&tool, argc, argv);
}
