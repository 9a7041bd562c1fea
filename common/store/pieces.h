/* A dataset that is made of the arrays that a memento lists, one after the other. Each rank moves its slab of those
 * that are shared, so the dataset is the same for any number of ranks. */
#ifndef NS_PIECES_H
#define NS_PIECES_H

#include "h5_handles.h"
#include "ns/linalg/spread.h"

typedef struct ns_pieces {
    const char *object;
    ns_recall recall;
    void *context;
    bool in_bytes; /* or else in doubles */
    int columns;   /* of the doubles; 0 for a dataset of one dimension */
} ns_pieces;

/* `hash` receives a fingerprint of the contents. */
ns_status ns_pieces_write(ns_h5 *h5, const ns_pieces *pieces, uint64_t *hash);

/* Unless they are `restored`, the arrays stay as they are. All ranks get the same outcome. */
ns_status ns_pieces_read(const ns_h5 *h5, const ns_team *team, const ns_pieces *pieces, bool restored, uint64_t *hash);

/* It only calls `recall`. */
double ns_pieces_bytes(const ns_pieces *pieces);

/* The same for a single vector of finite numbers. */
ns_status ns_write_vector(ns_h5 *h5, const char *object, const ns_spread *spread, int columns, double *x);
ns_status ns_read_vector(const ns_h5 *h5, const char *object, const ns_spread *spread, double *x);

#endif
