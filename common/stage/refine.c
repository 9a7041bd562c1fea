#include "ns/stage/stages.h"

#include "ns/base/sibling.h"
#include "ns/base/temporary.h"
#include "ns/fem/remesh.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/refine.h"
#include "ns/store/record.h"

/* Only Gmsh can trace the geometry of a file of format 1. Loading it takes longer than refining most meshes, so this
 * tool does not link it, and asks ns-mesh. */
static ns_status upgrade_geometry(ns_pool *pool, const ns_arguments *arguments, ns_record *record)
{
    ns_arguments old = {.log = arguments->log};
    const char *new = NULL;
    ns_record copy = *record, *upgraded = NULL;
    ns_writer writer;
    NS_TRY(ns_temporary_name(pool, "mesh.h5", &old.output));
    NS_TRY(ns_temporary_name(pool, "mesh.h5", &new));
    NS_TRY(ns_writer_open(pool, &old, false, &writer));
    NS_TRY(ns_writer_commit(&writer, &copy, NS_STAGE_MESH));
    NS_TRY(ns_run_sibling((const char *[]){"ns-mesh", "--upgrade", old.output, "-o", new, NULL}));
    NS_TRY(ns_record_read(pool, new, &upgraded));
    record->mesh = upgraded->mesh;
    record->shape = upgraded->shape;
    return NS_OK;
}

/* Gives the next level its steps, and what this one has found of each quantity. */
static ns_status carry_on(ns_pool *pool, const ns_record *record, const ns_standing *standing, ns_record *next)
{
    next->level = record->level + 1;
    NS_TRY(ns_record_start(pool, next));
    for (int i = 0; i < standing->count; i++) {
        const int q = (int)(standing->level[i].quantity - record->c.quantity);
        const ns_case own = ns_case_of_quantity(&record->c, q);
        NS_TRY(ns_standing_next(pool, standing, i, &next->findings[q].loop));
        if (record->findings[q].estimate.evidence[NS_EVIDENCE_problem] == ns_case_problem(&own))
            next->findings[q].earlier_sensitivity = record->findings[q].sensitivity;
    }
    return ns_standing_plan(pool, standing, &next->plan);
}

ns_status ns_stage_refine(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_MARKS, NS_STAGE_MESH, &record)); /* the next level is yet to run */
    if (record->geometry.kernel)
        NS_TRY(upgrade_geometry(pool, arguments, record));
    ns_record next = {.commands = record->commands, .c = record->c, .mesh = record->mesh, .shape = record->shape};
    const ns_standing standing = ns_record_standing(record);
    NS_TRY(carry_on(pool, record, &standing, &next));
    if (ns_argument(arguments, "always") || ns_standing_needs_mesh(&standing)) {
        NS_TRY(ns_mesh_refine_marked(pool, &record->mesh, (ns_refinement)record->c.adapt.refinement, &record->marks,
                                     &next.mesh));
        NS_TRY(ns_mesh_refine_to_fit(pool, &next.mesh, &next.shape));
    }
    if (record->state && next.c.flow.steady)
        NS_TRY(ns_remesh_state(pool, &record->mesh, record->state, &next.mesh, &next.state));
    return ns_writer_commit(&writer, &next, NS_STAGE_MESH);
}
