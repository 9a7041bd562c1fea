/* `marking = planned`: refines as far as the observed rate of convergence says is needed. */
#ifndef NS_PLANNED_MARKING_H
#define NS_PLANNED_MARKING_H

#include "ns/adapt/loop.h"
#include "ns/mesh/refine.h"

/* cuts[cells], as in mark.h. */
ns_status ns_plan_marks(ns_pool *pool, const ns_level *level, const ns_boundary *boundary, ns_marks *marks);

#endif
