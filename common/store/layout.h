/* The layout of our HDF5 files, for reading and for writing. */
#ifndef NS_LAYOUT_H
#define NS_LAYOUT_H

#include "h5_handles.h"

#include "ns/store/contents.h"
#include "ns/store/h5.h"

ns_status ns_layout_tables(const ns_h5 *h5, ns_case_text *source);
ns_status ns_layout_mesh(const ns_h5 *h5, ns_mesh *mesh);
ns_status ns_layout_shape(const ns_h5 *h5, const ns_mesh *mesh, ns_shape *shape);
ns_status ns_layout_initial_state(const ns_h5 *h5, int dim, ns_case *c);
ns_status ns_layout_series(const ns_h5 *h5, int columns, ns_series *series);

typedef struct ns_object_name {
    char text[80];
} ns_object_name;

/* `start` and then `end`, within a monitor's own group unless the quantity is the goal. */
ns_object_name ns_object_of(int quantity, const char *start, const char *end);

/* After the mesh, the level and the series. */
ns_status ns_layout_findings(const ns_h5 *h5, ns_record *record);

/* Everything but the kind, the version, and what ranks share out. */
ns_status ns_layout_record(const ns_h5 *h5, ns_record *record);

#endif
