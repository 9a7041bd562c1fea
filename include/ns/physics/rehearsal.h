/* Tries a case on its first mesh, so that a mistake shows before a run and not hours into it. */
#ifndef NS_REHEARSAL_H
#define NS_REHEARSAL_H

#include "ns/case/boundary.h"

/* Evaluates every formula on the mesh, and the boundary's data and their net flux at several times. */
ns_status ns_rehearse(const ns_boundary *boundary);

/* Warns of boundary conditions that are allowed but seldom meant. */
ns_status ns_warn_of_likely_mistakes(const ns_log *log, const ns_boundary *boundary);

#endif
