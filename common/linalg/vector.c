#include "ns/vector.h"

#include "ns/lanes.h"

#include <math.h>
#include <string.h>

/* Below THREADED entries a loop is over before a second thread has started. Sums always have PARTS parts. */
enum { THREADED = 24000, PARTS = 16 };

typedef struct operands {
    double a, b;
    const double *x, *y;
    double *z;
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

NS_CLONED static double dot(const operands *o, int first, int end)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (int i = first; i < end; i++)
        sum += o->x[i] * o->y[i];
    return sum;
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
    over_parts(n, combine, &(operands){a, b, x, y, z});
}

void ns_vector_multiply(int n, const double *x, const double *y, double *z)
{
    over_parts(n, multiply, &(operands){.x = x, .y = y, .z = z});
}

double ns_vector_dot(int n, const double *x, const double *y)
{
    return over_parts(n, dot, &(operands){.x = x, .y = y});
}

double ns_vector_sum(int n, const double *x)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += x[i];
    return sum;
}

NS_CLONED static double largest(int n, const double *x)
{
    double most = 0, poison = 0;
#pragma omp simd reduction(max : most) reduction(+ : poison)
    for (int i = 0; i < n; i++) {
        most = fabs(x[i]) > most ? fabs(x[i]) : most;
        poison += x[i] * 0;
    }
    return most + poison;
}

double ns_vector_max(int n, const double *x)
{
    return largest(n, x);
}
