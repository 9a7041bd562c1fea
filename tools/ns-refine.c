#include "ns/fit.h"
#include "ns/import.h"
#include "ns/refine.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_MARKS, NS_STAGE_MESH, &record)); /* the next level is yet to run */
    NS_TRY(ns_geometry_migrate(pool, record));
    ns_record next = {.commands = record->commands, .c = record->c, .mesh = record->mesh, .shape = record->shape};
    const ns_level level = ns_record_level(record);
    NS_TRY(ns_level_next(pool, &level, &next.loop));
    if (ns_argument(arguments, "always") || ns_level_needs_mesh(&level)) {
        NS_TRY(
            ns_mesh_refine(pool, &record->mesh, (ns_refinement)record->c.adapt.refinement, record->cuts, &next.mesh));
        NS_TRY(ns_mesh_refine_to_fit(pool, &next.mesh, &next.shape));
    }
    return ns_writer_commit(&writer, &next, NS_STAGE_MESH);
}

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
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
