/* Forward and back substitution with factors that UMFPACK or CHOLMOD computed.
 *
 * A run solves thousands of times with each factorisation, and the libraries' own solves are scalar and serial. On the
 * strips of strips.h, a sweep is x[strip] = sum of value * x[column], one vector operation per stored column.
 * Independent branches of the elimination tree go to different threads, and no sum depends on their number. */
#ifndef NS_SWEEP_H
#define NS_SWEEP_H

#include "strips.h"

enum { NS_SWEEP_VECTORS = 3 }; /* the most at once: the components of a velocity */

/* x <- inv(T) x in one branch's rows. The work vectors lie one after the other in x, and have strips * NS_LANES entries
 * each. A lower triangle is swept from the leaves up, and an upper one from the root down. */
void ns_triangle_sweep(const ns_schedule *schedule, const ns_triangle *triangle, int branch, int vectors, double *x);

#endif
