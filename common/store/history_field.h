/* One field of a history, such as the velocity: a dataset with a chunk for each time level. Each rank moves its slab of
 * a row. */
#ifndef NS_HISTORY_FIELD_H
#define NS_HISTORY_FIELD_H

#include "h5_handles.h"
#include "ns/linalg/spread.h"

typedef struct ns_history_field {
    ns_pool *handles; /* holds what is open */
    ns_h5 *h5;
    const char *object;
    ns_spread_field nodes;
    int rank; /* 3 for a vector, and 2 for a scalar */
    hsize_t shape[3];
    hid_t dataset, space, row_space;
    double *slab; /* if the nodes are shared */
} ns_history_field;

/* It opens nothing. */
ns_status ns_field_describe(ns_pool *pool, ns_pool *handles, ns_h5 *h5, const char *object, ns_spread_field nodes,
                            bool is_vector, ns_history_field *field);

/* With `rows` rows so far. Those that are never written read as zeros, or as NaN if they are `missed`. All of a file's
 * fields are created before any is written. */
ns_status ns_field_create(ns_history_field *field, int rows, bool missed);

/* Before the first row, even if that is not stored. It may be repeated. */
ns_status ns_field_begin(ns_history_field *field);

/* Both add this rank's share of the row's fingerprint to `hash`, which may be NULL for reading. */
ns_status ns_field_write(ns_history_field *field, int level, const double *row, uint64_t *hash);
ns_status ns_field_read(const ns_history_field *field, int level, double *row, uint64_t *hash);

ns_status ns_field_finish(ns_history_field *field);

/* For reading a dataset that has `rows` rows, or at least as many unless `exactly`. */
ns_status ns_field_open(ns_history_field *field, int rows, bool exactly);

/* Whether a row has been written, of those that are missed otherwise. */
ns_status ns_field_has_row(const ns_history_field *field, int level, bool *has);

#endif
