/* HDF5's identifiers and return values, checked. h5.h and the histories are built on these. */
#ifndef NS_H5_HANDLES_H
#define NS_H5_HANDLES_H

#include "ns/base/pool.h"
#include "ns/store/files.h"

#include <hdf5.h>

typedef struct ns_h5 {
    ns_pool *pool; /* holds the file, and receives what is read */
    const char *name;
    hid_t file, settings, access, links;
    bool writing;
    /* Of a file that a team writes. Its leader alone has it open, unless it is `shared`. */
    const ns_team *team;
    const ns_output *output;
    bool shared;
    double reserved; /* bytes on the disk */
} ns_h5;

/* Creates an output's working file, on the leader if that has a team. */
ns_status ns_h5_create_output(ns_pool *pool, const ns_output *output, ns_h5 **h5);

/* Fails with the file's name if `result`, an HDF5 return value, is negative. */
ns_status ns_h5_check(const ns_h5 *h5, int64_t result, const char *object);
ns_status ns_h5_damaged(const ns_h5 *h5, const char *object, const char *fault);

/* Checks an identifier, and closes it when the pool is cleared. */
ns_status ns_h5_keep(ns_pool *pool, const ns_h5 *h5, hid_t id, const char *object, hid_t *kept);

/* Opens a dataset that lies in the file itself, and gives its type and its shape, padded with zeros. A scalar has one
 * row. It refuses a shape that the file is too small to hold, so that a damaged file cannot ask for much memory. */
ns_status ns_h5_any_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hid_t *type,
                            hsize_t shape[3]);

/* The same for a dataset that must hold numbers. */
ns_status ns_h5_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hsize_t shape[3]);

/* And for one whose rows need not all be stored, and are read one at a time. The caller must know its shape. */
ns_status ns_h5_sparse_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hsize_t shape[3]);

#endif
