/* Arithmetic on points and directions. */
#ifndef NS_VECTOR3_H
#define NS_VECTOR3_H

#include "ns/mesh/coordinates.h"

#include <math.h>

static inline void ns_copy3(const double from[3], double to[3])
{
    for (int k = 0; k < 3; k++)
        to[k] = from[k];
}

/* difference = a - b */
static inline void ns_subtract3(const double a[3], const double b[3], double difference[3])
{
    for (int k = 0; k < 3; k++)
        difference[k] = a[k] - b[k];
}

/* y += factor x */
static inline void ns_add3(double factor, const double x[3], double y[3])
{
    for (int k = 0; k < 3; k++)
        y[k] += factor * x[k];
}

static inline void ns_cross3(const double a[3], const double b[3], double product[3])
{
    for (int k = 0; k < 3; k++)
        product[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
}

static inline double ns_distance(const double a[3], const double b[3])
{
    return sqrt(ns_distance2(a, b));
}

/* Gives a vector the length 1, unless it is zero, and returns the length that it had. */
static inline double ns_normalise3(double x[3])
{
    const double length = sqrt(ns_dot3(x, x));
    for (int k = 0; length > 0 && k < 3; k++)
        x[k] /= length;
    return length;
}

/* Takes out of x its part along a unit vector. */
static inline void ns_reject3(const double unit[3], double x[3])
{
    ns_add3(-ns_dot3(unit, x), unit, x);
}

static inline double ns_angle3(const double a[3], const double b[3])
{
    double product[3];
    ns_cross3(a, b, product);
    return atan2(sqrt(ns_dot3(product, product)), ns_dot3(a, b));
}

#endif
