#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"init", 0, "GEOMETRY", "list the groups of a geometry or a mesh, in a commented case to start from"},
        {"set-all", 0, "LIST", "several overrides in one argument, as in make's SET"},
        {"fingerprint", 0, NULL, "print a hash of the case and its geometry, max_levels and max_dofs"},
        {"upgrade", 0, NULL, "read a mesh.h5 of an earlier format in place of a case, and write it in today's"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-mesh",
        .summary = "check a case file and mesh its geometry",
        .operands = "[CASE.ini]",
        .description = "Reads a case and the geometry that it names, and writes mesh.h5, the input of ns-primal.\n"
                       "That is a Gmsh .geo or .msh, or a STEP, IGES, BREP, STL or UNV file.\n"
                       "A .geo is a script that can run commands: use only those that you trust.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .options = options,
        .run = ns_stage_mesh,
    };
    return ns_tool_main(&tool, argc, argv);
}
