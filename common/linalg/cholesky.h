/* Orderings and Cholesky factors, by CHOLMOD. */
#ifndef NS_CHOLESKY_H
#define NS_CHOLESKY_H

#include "packed_factors.h"

/* Nested dissection of a symmetric pattern, or minimum degree if CHOLMOD was built without METIS. order[rows] */
ns_status ns_cholesky_order(const ns_matrix *pattern, int *order);

/* L L' = diag(scale) A diag(scale), in the given order. */
ns_status ns_cholesky_factorise(ns_pool *pool, const ns_ordered_matrix *m, ns_packed_factors *factors);

#endif
