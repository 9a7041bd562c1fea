#include "ns/vector.h"

#include "ns/lanes.h"

#include <string.h>

/* Below THREADED entries a loop is over before a second thread has started. Sums always have PARTS parts. */
enum { THREADED = 24000, PARTS = 16 };

typedef struct operands {
    double a, b;
    const double *x, *y;
    double *z;
    const double *w;
} operands;

typedef double (*piece)(const operands *o, int first, int end);

static double over_parts(int n, piece work, const operands *o)
{
    if (n < THREADED)
        return work(o, 0, n);
    double part[PARTS], total = 0;
#pragma omp parallel for schedule(static)
    for (int p = 0; p < PARTS; p++)
        part[p] = work(o, (int)((int64_t)n * p / PARTS), (int)((int64_t)n * (p + 1) / PARTS));
    for (int p = 0; p < PARTS; p++)
        total += part[p];
    return total;
}

static double zero(const operands *o, int first, int end)
{
    memset(o->z + first, 0, (size_t)(end - first) * sizeof *o->z);
    return 0;
}

static double copy(const operands *o, int first, int end)
{
    memcpy(o->z + first, o->x + first, (size_t)(end - first) * sizeof *o->z);
    return 0;
}

NS_CLONED static double combine(const operands *o, int first, int end)
{
    const operands v = *o;
#pragma omp simd
    for (int i = first; i < end; i++)
        v.z[i] = v.a * v.x[i] + v.b * v.y[i];
    return 0;
}

NS_CLONED static double multiply(const operands *o, int first, int end)
{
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

NS_INLINE double sum_products(const bool weighted, const operands v, int i, int end)
{
    enum { CHAINS = 4 };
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

NS_CLONED static double inner(const operands *o, int first, int end)
{
    return o->w ? sum_products(true, *o, first, end) : sum_products(false, *o, first, end);
}

void ns_vector_zero(int n, double *x)
{
    over_parts(n, zero, &(operands){.z = x});
}

void ns_vector_copy(int n, const double *x, double *y)
{
    over_parts(n, copy, &(operands){.x = x, .z = y});
}

void ns_vector_add(int n, double a, const double *x, double *y)
{
    ns_vector_combine(n, a, x, 1, y, y);
}

void ns_vector_combine(int n, double a, const double *x, double b, const double *y, double *z)
{
    over_parts(n, combine, &(operands){a, b, x, y, z, NULL});
}

void ns_vector_multiply(int n, const double *x, const double *y, double *z)
{
    over_parts(n, multiply, &(operands){.x = x, .y = y, .z = z});
}

double ns_vector_dot(int n, const double *x, const double *y)
{
    return ns_vector_inner(n, NULL, x, y);
}

double ns_vector_inner(int n, const double *w, const double *x, const double *y)
{
    return over_parts(n, inner, &(operands){.x = x, .y = y, .w = w});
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
