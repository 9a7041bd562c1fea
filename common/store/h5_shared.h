/* A file that a team writes. The leader alone makes its objects and writes the small ones, with plain HDF5. For the
 * large ones, all ranks open it with parallel HDF5. Without a team, the one process is the leader. */
#ifndef NS_H5_SHARED_H
#define NS_H5_SHARED_H

#include "h5_handles.h"

/* No dataset may be open, unless the file is in that state already. */
ns_status ns_h5_share(ns_h5 *h5);
ns_status ns_h5_unshare(ns_h5 *h5);

/* Runs write(h5, context) on the leader, and gives all ranks its outcome. */
ns_status ns_h5_on_leader(ns_h5 *h5, ns_status (*write)(ns_h5 *h5, void *context), void *context);

ns_status ns_h5_flush(const ns_h5 *h5);

/* Before a shared file grows by so many bytes. A full disk shows here, to all ranks at once and by its own name. */
ns_status ns_h5_reserve(ns_h5 *h5, double bytes);

#endif
