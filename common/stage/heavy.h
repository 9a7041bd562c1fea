/* What ns-primal, ns-dual and ns-estimate share: they read a file and write the next, alone or on the ranks of an MPI
 * job. */
#ifndef NS_HEAVY_H
#define NS_HEAVY_H

#include "ns/store/record.h"

typedef struct ns_heavy_stage {
    ns_stage input, output;
    bool resumable; /* as in ns_writer_open */
    ns_status (*work)(ns_pool *pool, const ns_log *log, const ns_writer *writer, ns_record *record);
} ns_heavy_stage;

ns_status ns_run_heavy_stage(ns_pool *pool, const ns_arguments *arguments, const ns_heavy_stage *stage);

#endif
