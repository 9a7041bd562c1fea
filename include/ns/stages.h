/* Layer io. The stages of a level that stream histories, joined to their files. Each adds its results to the record. */
#ifndef NS_STAGES_H
#define NS_STAGES_H

#include "ns/record.h"

/* Into a named file it saves checkpoints, and goes on from one that a killed run with the same input left. */
ns_status ns_stage_primal(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *record);

ns_status ns_stage_dual(const ns_log *log, const ns_writer *writer, ns_record *record);

ns_status ns_stage_estimate(ns_pool *pool, const ns_log *log, ns_record *record);

#endif
