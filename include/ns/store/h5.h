/* HDF5, checked. One call moves a value in either direction, so that a file's layout is written down once.
 * Reading checks every type, shape and size, and that numbers are finite; it follows no link out of the file. */
#ifndef NS_H5_H
#define NS_H5_H

#include "ns/base/pool.h"

typedef struct ns_h5 ns_h5;

ns_status ns_h5_create(ns_pool *pool, const char *path, const char *name, ns_h5 **h5);
ns_status ns_h5_open(ns_pool *pool, const char *path, const char *name, ns_h5 **h5);

/* Closes a written file, and reports what the last writes met. */
ns_status ns_h5_close(ns_h5 *h5);

/* The file's name in messages. */
const char *ns_h5_name(const ns_h5 *h5);

/* For an optional object: `present` when writing, and whether the file has it when reading. */
bool ns_h5_has(const ns_h5 *h5, const char *object, bool present);

/* When reading, sets `rows` from the dataset, which may have `least` to `most`. */
ns_status ns_h5_rows(const ns_h5 *h5, const char *object, int least, int most, int *rows);

/* Arrays of `rows` by `columns`, or one-dimensional if `columns` is 0. Integers must lie in [least, end). */
ns_status ns_h5_doubles(const ns_h5 *h5, const char *object, int rows, int columns, double **data);
ns_status ns_h5_ints(const ns_h5 *h5, const char *object, int rows, int columns, int least, int end, int **data);

/* Points, of which the file has `dim` coordinates; reading sets the third of a plane's to `z`. */
ns_status ns_h5_points(const ns_h5 *h5, const char *object, int rows, int dim, double z, double (**points)[3]);

ns_status ns_h5_double(const ns_h5 *h5, const char *object, double *value);
ns_status ns_h5_int(const ns_h5 *h5, const char *object, int least, int end, int *value);
ns_status ns_h5_hash(const ns_h5 *h5, const char *object, uint64_t *value);
ns_status ns_h5_text(const ns_h5 *h5, const char *object, const char **text);

#endif
