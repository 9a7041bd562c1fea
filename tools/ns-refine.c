#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_option options[] = {{"always", 0, NULL, "refine even if the mesh's error is within its share"},
                                        {0}};
    static const ns_tool tool = {
        .name = "ns-refine",
        .summary = "make the next level's mesh and plan its steps",
        .operands = "[marks.h5]",
        .description =
            "Refines the marked cells (adapt.refinement), puts new boundary nodes on the true geometry, and writes\n"
            "mesh.h5. The mesh is left alone if its error is within its share of the tolerance, and adaptive\n"
            "steps shrink if theirs is not.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .options = options,
        .run = ns_stage_refine,
    };
    return ns_tool_main(&tool, argc, argv);
}
