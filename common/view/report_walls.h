/* The report's sections on the walls. */
#ifndef NS_REPORT_WALLS_H
#define NS_REPORT_WALLS_H

#include "page.h"

#include "ns/view/snapshot.h"

/* Adds the stress to a snapshot of a flow, and shows it at the end time. Prints nothing if there are no walls. */
ns_status ns_report_walls(ns_pool *pool, ns_snapshot *snapshot, ns_page *page);

/* The same for the wall sensitivity, if the snapshot's record has it. */
ns_status ns_report_wall_sensitivity(ns_pool *pool, ns_snapshot *snapshot, ns_page *page);

#endif
