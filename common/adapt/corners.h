/* Where the flow is singular because of the boundary's shape or data. There a higher degree gains little,
 * so the enriched dual sees only a part of the error. */
#ifndef NS_CORNERS_H
#define NS_CORNERS_H

#include "ns/case/boundary.h"

/* strength[vertices]: 1 at a re-entrant right angle or a jump in the data, 0 where the flow is smooth. The vertices of
 * the cells at a singular point share its strength. jumps[vertices]: whether the velocity data jump there. */
ns_status ns_corner_strengths(ns_pool *pool, const ns_boundary *boundary, double **strength, bool **jumps);

/* The same strengths at the singular points alone. */
ns_status ns_singular_vertices(ns_pool *pool, const ns_boundary *boundary, double **strength, bool **jumps);

#endif
