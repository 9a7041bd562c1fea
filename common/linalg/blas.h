/* What OpenBLAS needs before SuiteSparse calls it. Another BLAS needs nothing. */
#ifndef NS_BLAS_H
#define NS_BLAS_H

#include "ns/status.h"

ns_status ns_blas_prepare(void);

/* Whether several threads may call it at once. */
bool ns_blas_allows_threads(void);

#endif
