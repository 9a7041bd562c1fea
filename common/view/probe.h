/* The finite element fields at given points, as a table. */
#ifndef NS_PROBE_H
#define NS_PROBE_H

#include "points.h"

#include "ns/view/snapshot.h"

/* Prints the snapshot's states. Points outside the fluid get NaN and one warning, and it is an error if all are. */
ns_status ns_probe(const ns_snapshot *snapshot, const ns_points *points, const ns_log *log, FILE *out);

#endif
