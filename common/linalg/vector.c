#include "ns/linalg/vector.h"

#include "ns/base/lanes.h"
#include "ns/base/threads.h"

#include <string.h>

typedef struct operands {
    double a, b;
    const double *x, *y;
    double *z;
    const double *w;
} operands;

static double zero(const void *context, int first, int end)
{
    const operands *o = context;
    memset(o->z + first, 0, (size_t)(end - first) * sizeof *o->z);
    return 0;
}

static double copy(const void *context, int first, int end)
{
    const operands *o = context;
    memcpy(o->z + first, o->x + first, (size_t)(end - first) * sizeof *o->z);
    return 0;
}

NS_CLONED static double combine(const void *context, int first, int end)
{
    const operands *o = context;
    const operands v = *o;
#pragma omp simd
    for (int i = first; i < end; i++)
        v.z[i] = v.a * v.x[i] + v.b * v.y[i];
    return 0;
}

NS_CLONED static double multiply(const void *context, int first, int end)
{
    const operands *o = context;
    const operands v = *o;
#pragma omp simd
    for (int i = first; i < end; i++)
        v.z[i] = v.x[i] * v.y[i];
    return 0;
}

NS_INLINE ns_lanes load(const double *x)
{
    ns_lanes lanes;
    memcpy(&lanes, x, sizeof lanes);
    return lanes;
}

/* The sum of x y, or of (w x) (w y), over [i, end). */
NS_INLINE double sum_products(const bool weighted, const operands v, int i, int end)
{
    enum { CHAINS = 4 }; /* independent sums, which the processor overlaps */
    ns_lanes sum[CHAINS] = {{0}};
    double total = 0;
    while (i + CHAINS * NS_LANES <= end)
        for (int k = 0; k < CHAINS; k++, i += NS_LANES)
            sum[k] += weighted ? load(v.w + i) * load(v.x + i) * (load(v.w + i) * load(v.y + i))
                               : load(v.x + i) * load(v.y + i);
    for (; i < end; i++)
        total += weighted ? v.w[i] * v.x[i] * (v.w[i] * v.y[i]) : v.x[i] * v.y[i];
    for (int lane = 0; lane < NS_LANES; lane++)
        total += (sum[0][lane] + sum[1][lane]) + (sum[2][lane] + sum[3][lane]);
    return total;
}

NS_CLONED static double inner(const void *context, int first, int end)
{
    const operands *o = context;
    return o->w ? sum_products(true, *o, first, end) : sum_products(false, *o, first, end);
}

void ns_vector_zero(int n, double *x)
{
    ns_over_parts(n, 1, zero, &(operands){.z = x});
}

void ns_vector_copy(int n, const double *x, double *y)
{
    if (n) /* an empty vector may be NULL */
        ns_over_parts(n, 1, copy, &(operands){.x = x, .z = y});
}

void ns_vector_add(int n, double a, const double *x, double *y)
{
    ns_vector_combine(n, a, x, 1, y, y);
}

void ns_vector_combine(int n, double a, const double *x, double b, const double *y, double *z)
{
    ns_over_parts(n, 1, combine, &(operands){a, b, x, y, z, NULL});
}

void ns_vector_multiply(int n, const double *x, const double *y, double *z)
{
    ns_over_parts(n, 1, multiply, &(operands){.x = x, .y = y, .z = z});
}

double ns_vector_dot(int n, const double *x, const double *y)
{
    return ns_vector_inner(n, NULL, x, y);
}

double ns_vector_inner(int n, const double *w, const double *x, const double *y)
{
    return ns_over_parts(n, 1, inner, &(operands){.x = x, .y = y, .w = w});
}

double ns_vector_sum(int n, const double *x)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += x[i];
    return sum;
}

double ns_vector_sum_abs(int n, const double *x)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += x[i] < 0 ? -x[i] : x[i];
    return sum;
}

/* Without its sign, a double's bits order as the number does, with infinity and NaN above all others. */
NS_CLONED static double largest(int n, const double *x)
{
    int64_t most = 0;
    for (int i = 0; i < n; i++) {
        int64_t bits;
        memcpy(&bits, x + i, sizeof bits);
        most = NS_MAX(most, bits & INT64_MAX);
    }
    double value;
    memcpy(&value, &most, sizeof value);
    return value;
}

double ns_vector_max(int n, const double *x)
{
    return largest(n, x);
}
