#include "ns/linalg/dense.h"

#include "blas.h"

#include <complex.h>
#include <math.h>

/* Fortran passes the length of each string after the other arguments. */
extern void dposv_(const char *triangle, const int *n, const int *columns, double *a, const int *a_stride, double *b,
                   const int *b_stride, int *info, size_t triangle_length);
extern void dgesv_(const int *n, const int *columns, double *a, const int *a_stride, int *pivots, double *b,
                   const int *b_stride, int *info);
extern void dgeev_(const char *left, const char *right, const int *n, double *a, const int *stride, double *real,
                   double *imaginary, double *left_vectors, const int *left_stride, double *right_vectors,
                   const int *right_stride, double *work, const int *work_size, int *info, size_t left_length,
                   size_t right_length);

ns_status ns_dense_invert(int n, double *a)
{
    NS_SCOPED ns_pool scratch = {0};
    double *factor;
    int info = 0;
    NS_TRY(ns_blas_prepare());
    NS_NEW(&scratch, factor, n * n);
    for (int i = 0; i < n * n; i++) {
        factor[i] = a[i];
        a[i] = i / n == i % n; /* the identity, as the right-hand sides */
    }
    dposv_("L", &n, &n, factor, &n, a, &n, &info, 1);
    return info ? ns_fail("LAPACK found a mass matrix that is not positive definite") : NS_OK;
}

ns_status ns_dense_invert_any(int n, double *a)
{
    NS_SCOPED ns_pool scratch = {0};
    double *factor;
    int *pivots, info = 0;
    NS_TRY(ns_blas_prepare());
    NS_NEW(&scratch, factor, n * n);
    NS_NEW(&scratch, pivots, n);
    for (int i = 0; i < n * n; i++) {
        factor[i] = a[i];
        a[i] = i / n == i % n;
    }
    dgesv_(&n, &n, factor, &n, pivots, a, &n, &info);
    return info ? ns_fail("LAPACK found a small matrix to be singular") : NS_OK;
}

ns_status ns_dense_eigenvalues(int n, int stride, const double *a, double complex *value, double *last)
{
    NS_SCOPED ns_pool scratch = {0};
    const int work_size = 8 * n; /* twice the least that dgeev accepts */
    double *copy, *real, *imaginary, *vectors, *work;
    int info = 0;
    NS_TRY(ns_blas_prepare());
    NS_NEW(&scratch, copy, n * n);
    NS_NEW(&scratch, real, n);
    NS_NEW(&scratch, imaginary, n);
    NS_NEW(&scratch, vectors, n * n);
    NS_NEW(&scratch, work, work_size);
    for (int i = 0; i < n * n; i++)
        copy[i] = a[i / n * stride + i % n];
    dgeev_("N", "V", &n, copy, &n, real, imaginary, work, &n, vectors, &n, work, &work_size, &info, 1, 1);
    if (info)
        return ns_fail("LAPACK did not find the eigenvalues of a small matrix");
    for (int i = 0; i < n; i++) {
        /* A conjugate pair shares two columns: the real part of its vectors, and the imaginary part. */
        const int first = imaginary[i] < 0 ? i - 1 : i;
        value[i] = real[i] + imaginary[i] * (double complex)I;
        last[i] = hypot(vectors[first * n + n - 1], imaginary[i] != 0 ? vectors[(first + 1) * n + n - 1] : 0);
    }
    return NS_OK;
}
