/* What a tool's file holds besides histories. Each kind has all that the kinds before it have.
 * docs/files.md describes the layout. */
#ifndef NS_RECORD_H
#define NS_RECORD_H

#include "ns/adapt/loop.h"
#include "ns/base/options.h"
#include "ns/cad/stored_geometry.h"
#include "ns/fem/space.h"
#include "ns/flow/dual.h"
#include "ns/store/files.h"

enum { NS_FORMAT_VERSION = 2 };

typedef struct ns_record {
    ns_stage kind;
    const char *commands; /* that led to it, one on each line */
    ns_case c;
    ns_mesh mesh;
    ns_boundary boundary;
    ns_shape shape;
    ns_geometry geometry;
    ns_loop loop;

    ns_series series;
    uint64_t fingerprint; /* of the primal, as it was written */
    ns_solver_counts primal_counts;

    ns_dual_result dual;
    uint64_t checksum; /* of the primal history, as the dual read it */

    ns_estimate estimate;

    int *cuts; /* [cells] */
    int next_dofs;

    struct ns_h5 *file; /* that it was read from */
    const char *path;   /* of that file; NULL if it came through a pipe */
} ns_record;

extern const char *const ns_kind_names[];

/* Reads a file of any kind; `path` is NULL for standard input. */
ns_status ns_record_read(ns_pool *pool, const char *path, ns_record **record);

/* Reads a tool's input, which must be of kind `wanted`, applies its overrides and notes its command. An override of
 * something that stages up to `used` depend on is an error. */
ns_status ns_record_take(ns_pool *pool, const ns_arguments *arguments, ns_stage wanted, ns_stage used,
                         ns_record **record);

/* Adds overrides to the record's case, of which stages up to `used` have been run. */
ns_status ns_record_override(ns_pool *pool, ns_record *record, const ns_words *overrides, ns_stage used);

ns_level ns_record_level(const ns_record *record);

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
