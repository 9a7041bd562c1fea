/* What the store's own files need of HDF5 beyond h5.h: its identifiers. */
#ifndef NS_H5_HANDLES_H
#define NS_H5_HANDLES_H

#include "ns/store/h5.h"

#include <hdf5.h>

struct ns_h5 {
    ns_pool *pool; /* holds the file, and receives what is read */
    const char *name;
    hid_t file, access, links;
    bool writing;
};

/* Fails with the file's name if `result`, an HDF5 return value, is negative. */
ns_status ns_h5_check(const ns_h5 *h5, int64_t result, const char *object);
ns_status ns_h5_damaged(const ns_h5 *h5, const char *object, const char *fault);

/* Checks an identifier, and closes it when the pool is cleared. */
ns_status ns_h5_keep(ns_pool *pool, const ns_h5 *h5, hid_t id, const char *object, hid_t *kept);

/* Opens a dataset of numbers that lies in the file itself, and gives its shape, padded with zeros. */
ns_status ns_h5_dataset(ns_pool *pool, const ns_h5 *h5, const char *object, hid_t *dataset, hsize_t shape[3]);

#endif
