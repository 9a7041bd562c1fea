/* Looks for arguments outside their tables before a run starts. */
#ifndef NS_TABLE_REHEARSAL_H
#define NS_TABLE_REHEARSAL_H

#include "ns/physics/functional.h"

/* Tries the data at the vertices, and the case's `terms`, at both ends of the run and some times between. */
ns_status ns_rehearse_tables(const ns_boundary *boundary, ns_functional *terms);

#endif
