/* Small dense matrices, by LAPACK. They are stored by columns, with `stride` from one to the next. */
#ifndef NS_DENSE_H
#define NS_DENSE_H

#include "ns/base/pool.h"

/* Overwrites a symmetric positive definite n by n matrix with its inverse. */
ns_status ns_dense_invert(int n, double *a);

/* The same for any matrix that is not singular. */
ns_status ns_dense_invert_any(int n, double *a);

/* The eigenvalues of the leading n by n block of `a`. last[i] is the size of the last entry of unit eigenvector i. */
ns_status ns_dense_eigenvalues(int n, int stride, const double *a, double _Complex *value, double *last);

#endif
