#include "ns/stage/stages.h"

#include "ns/mesh/fit.h"
#include "ns/mesh/refine.h"
#include "ns/store/record.h"

ns_status ns_stage_refine(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_MARKS, NS_STAGE_MESH, &record)); /* the next level is yet to run */
    NS_TRY(ns_geometry_migrate(pool, &record->geometry, &record->mesh, &record->shape));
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
