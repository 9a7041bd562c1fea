/* Reads and writes a tool's file, and applies overrides to the case that it holds. */
#ifndef NS_RECORD_H
#define NS_RECORD_H

#include "ns/adapt/standing.h"
#include "ns/base/options.h"
#include "ns/fem/space.h"
#include "ns/store/contents.h"
#include "ns/store/files.h"

extern const char *const ns_kind_names[];

/* Reads a file of any kind; `path` is NULL for standard input. */
ns_status ns_record_read(ns_pool *pool, const char *path, ns_record **record);

/* Reads a tool's input, which must be of kind `wanted`, applies its overrides and notes its command. An override of
 * something that stages up to `used` depend on is an error. */
ns_status ns_record_take(ns_pool *pool, const ns_arguments *arguments, ns_stage wanted, ns_stage used,
                         ns_record **record);

/* Gives a record this rank's part of its mesh and its state. It follows ns_record_take if the arguments have a team. */
ns_status ns_record_share(ns_pool *pool, const ns_team *team, ns_record *record);

/* Adds overrides to the record's case, of which stages up to `used` have been run. */
ns_status ns_record_override(ns_pool *pool, ns_record *record, const ns_words *overrides, ns_stage used);

/* Gives each quantity of a new record, whose case and level are set, no earlier levels to go by. */
ns_status ns_record_start(ns_pool *pool, ns_record *record);

/* Of a record that has its estimates. */
ns_level ns_record_level(const ns_record *record, int quantity);
ns_standing ns_record_standing(const ns_record *record);

/* Whether there is evidence that the corrected value is nearer to the truth than the value. */
static inline bool ns_record_corrects(const ns_record *record, int quantity)
{
    return record->findings[quantity].estimate.evidence[NS_EVIDENCE_corrects] > 0;
}

/* A file that is being written. */
typedef struct ns_writer {
    ns_output *output;
    struct ns_h5 *file;
} ns_writer;

/* Opens a tool's output. `resumable` keeps what a killed run of the tool left. */
ns_status ns_writer_open(ns_pool *pool, const ns_arguments *arguments, bool resumable, ns_writer *writer);

/* Writes the record as a file of this kind, and gives the file its name. */
ns_status ns_writer_commit(ns_writer *writer, ns_record *record, ns_stage kind);

#endif
