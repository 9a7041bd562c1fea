#include "ns/stage/stages.h"

#include "ns/store/record.h"

ns_status ns_stage_mark(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, arguments, false, &writer));
    NS_TRY(ns_record_take(pool, arguments, NS_STAGE_ESTIMATE, NS_STAGE_ESTIMATE, &record));
    const ns_standing standing = ns_record_standing(record);
    NS_TRY(ns_standing_mark(pool, &standing, &record->boundary, &record->marks, &record->next_dofs));
    return ns_writer_commit(&writer, record, NS_STAGE_MARKS);
}
