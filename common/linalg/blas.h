/* What OpenBLAS needs before SuiteSparse calls it. Another BLAS needs nothing. */
#ifndef NS_BLAS_H
#define NS_BLAS_H

#include "ns/base/status.h"

ns_status ns_blas_prepare(void);

/* Sets OpenMP to one thread unless several may call the BLAS at once. Returns the number to restore afterwards. */
int ns_blas_limit_threads(void);

#endif
