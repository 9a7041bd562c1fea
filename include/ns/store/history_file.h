/* Histories in HDF5: a dataset for each field, and a chunk for each step. */
#ifndef NS_HISTORY_FILE_H
#define NS_HISTORY_FILE_H

#include "ns/base/memento.h"
#include "ns/store/record.h"

typedef struct ns_history_file ns_history_file;

typedef struct ns_fields {
    enum { NS_FIELDS_PRIMAL, NS_FIELDS_DUAL, NS_FIELDS_REACTION } kind;
    int quantity, dual; /* whose, and which of an extreme's duals; 0 for the primal */
    bool thinned;       /* for writing a dual: only its first row and that of ns_opening_level are stored */
} ns_fields;

static const ns_fields ns_primal_fields = {.kind = NS_FIELDS_PRIMAL};

/* For writing `rows` rows, or any number if that is 0. */
ns_status ns_history_create(ns_pool *pool, struct ns_h5 *file, const ns_record *record, ns_fields fields, int rows,
                            ns_history_file **history);

/* A history of the record's own file. A dual's primal is found through its link, and must be the one it was made from.
 */
ns_status ns_history_open(ns_pool *pool, const ns_record *record, ns_fields fields, ns_history_file **history);

/* Its pressures are per unit density, as the solvers' are. Those in the file include the density. It computes the rows
 * that a thinned primal lacks. */
ns_history ns_history_stream(ns_history_file *history);

/* Whether a dual's file has that row. */
ns_status ns_history_has_row(ns_history_file *history, int level, bool *has);

/* Of one that is being read. What it computes after this does not depend on what it has read before. */
void ns_history_recall(ns_history_file *history, ns_memento *memento);

/* The bytes in one row. */
double ns_history_row_bytes(const ns_history_file *history);

/* A fingerprint of all the rows that have been written, or of a primal also read, in any order. */
uint64_t ns_history_checksum(const ns_history_file *history);

/* Ends a history that is being written. */
ns_status ns_history_finish(ns_history_file *history);

/* Lets a dual's file reach its primal history: by a relative link, or by a copy where either end is a pipe. Its own
 * histories must have been ended. */
ns_status ns_history_link_primal(const ns_writer *writer, const ns_record *primal);

/* Fails if the primal rows that were read are not those that the record's dual was made from. */
ns_status ns_history_verify(const ns_history_file *primal, const ns_record *record);

/* Reads what a killed writer of `history` left at `path` from the level `first` to `last`, but for those that
 * kept[levels] leaves out, if it is given. Adds those rows' checksum to `sum`, and with `copy` writes them to
 * `history`. */
ns_status ns_history_salvage(const char *path, ns_history_file *history, int first, int last, const int *kept,
                             bool copy, uint64_t *sum);

#endif
