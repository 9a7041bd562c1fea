#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"format", 0, "FORMAT", "pvd, xdmf, vtu, msh or tsv; by default the output's ending"},
        {"every", 0, "N", "write every Nth step of a series, and the last"},
        {"time", 0, "T", "the time of a .vtu or a table; by default the primal's end or the dual's start"},
        {"line", 0, "X0,Y0[,Z0]:X1,Y1[,Z1]", "print the fields along this line"},
        {"samples", 0, "N", "the number of points on the line, with both ends; by default 101"},
        {"points", 0, "FILE", "print the fields at the points in FILE, one on each line"},
        {"boundary", 0, "NAMES", "write only these boundaries, separated by commas; '*' for all walls"},
        {"revolve", 0, "N", "write an axisymmetric flow as a body of revolution with N sectors, such as 24"},
        {"monitor", 0, "NAME", "write this monitor's dual, indicators and wall sensitivity, and not the goal's"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-export",
        .summary = "write fields for ParaView or as a table, or a mesh for Gmsh",
        .operands = "[FILE.h5]",
        .description =
            "Writes velocity, pressure, vorticity and wall shear stress from primal.h5, those and the dual from\n"
            "dual.h5, indicators from estimate.h5 and marks from marks.h5, on quadratic cells. A flow in time also\n"
            "gets the stress's means over the goal's window. From dual.h5 on there is the wall sensitivity, if it was\n"
            "computed. NAME.pvd (with NAME_files/) and NAME.xdmf (with\n"
            "NAME.xdmf.h5) are time series; NAME.vtu is one time; NAME.msh is the mesh; NAME.tsv is a table for\n"
            "--line, --points or --boundary. Standard output gets that table, or else a .vtu. The fields have no\n"
            "error bar.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .options = options,
        .run = ns_stage_export,
    };
    return ns_tool_main(&tool, argc, argv);
}
