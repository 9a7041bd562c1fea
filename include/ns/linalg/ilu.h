/* An incomplete LU factorisation without fill, ILU(0), as a smoother for matrices that are not symmetric. The rows are
 * cut into a fixed number of ranges, which threads factorise and solve on their own; so neighbouring rows should belong
 * to neighbouring places. */
#ifndef NS_ILU_H
#define NS_ILU_H

#include "ns/linalg/matrix.h"

typedef struct ns_ilu ns_ilu;

/* The matrix's diagonal must be positive, and its columns must ascend in each row. It is not kept. */
ns_status ns_ilu_create(ns_pool *pool, const ns_matrix *a, ns_ilu **ilu);

/* x = inv(L U) b, for 1 to 3 interleaved components; x may be b. */
void ns_ilu_solve(const ns_ilu *ilu, int components, const double *b, double *x);

#endif
