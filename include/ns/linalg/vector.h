/* Dense vectors of length n. Every result is the same for any number of threads. */
#ifndef NS_VECTOR_H
#define NS_VECTOR_H

#include "ns/base/status.h"

void ns_vector_zero(int n, double *x);
void ns_vector_copy(int n, const double *x, double *y);

/* y += a x */
void ns_vector_add(int n, double a, const double *x, double *y);

/* z = a x + b y; z may be x or y */
void ns_vector_combine(int n, double a, const double *x, double b, const double *y, double *z);

/* z_i = x_i y_i; z may be x or y */
void ns_vector_multiply(int n, const double *x, const double *y, double *z);

double ns_vector_dot(int n, const double *x, const double *y);

/* The sum of w_i^2 x_i y_i; w may be NULL for ones. */
double ns_vector_inner(int n, const double *w, const double *x, const double *y);

double ns_vector_sum(int n, const double *x);
double ns_vector_sum_abs(int n, const double *x);

/* max |x_i|; not finite if any x_i is not */
double ns_vector_max(int n, const double *x);

#endif
