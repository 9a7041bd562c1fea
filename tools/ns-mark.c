#include "ns/mark.h"
#include "ns/record.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_ESTIMATE, NS_STAGE_ESTIMATE, &record));
    const ns_level level = ns_record_level(record);
    NS_TRY(ns_level_mark(pool, &level, record->mesh.cell_count, &record->cuts));
    NS_TRY(ns_marks_foresee(&level, &record->mesh, record->cuts, &record->next_dofs));
    return ns_writer_commit(&writer, record, NS_STAGE_MARKS);
}

int main(int argc, char **argv)
{
    static const ns_tool tool = {
        .name = "ns-mark",
        .summary = "choose the cells to refine",
        .operands = "[estimate.h5]",
        .description =
            "Marks a fixed fraction of the cells, or those that hold a fraction of the error (adapt.marking and\n"
            "adapt.fraction), and writes marks.h5.",
        .max_operands = 1,
        .has_output = true,
        .has_settings = true,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
