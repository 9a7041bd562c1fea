/* Gaussian elimination on the functions, in which each takes the point where the rest of it is largest as its pivot. */
#include "rule_reduction.h"

#include <math.h>

/* A function whose rest is below this share of its size is a combination of those before, but for rounding. */
static const double dependent = 1e-13;

static int largest_at(int count, const double *row)
{
    int largest = 0;
    for (int i = 1; i < count; i++)
        largest = fabs(row[i]) > fabs(row[largest]) ? i : largest;
    return largest;
}

typedef struct pivot {
    const double *row; /* 1 at its own point, and 0 at those before */
    int point;
    double at, weight; /* the weight starts as the sum of the row by the old rule */
} pivot;

ns_status ns_rule_reduce(int functions, double *value, int *count, double *at, double *weight)
{
    NS_SCOPED ns_pool scratch = {0};
    const int n = *count;
    pivot *kept;
    int rank = 0;
    NS_NEW(&scratch, kept, functions);
    for (double *row = value; row < value + (ptrdiff_t)functions * n; row += n) {
        const double size = fabs(row[largest_at(n, row)]);
        for (const pivot *p = kept; p < kept + rank; p++) {
            const double multiple = row[p->point];
            for (int i = 0; i < n; i++)
                row[i] -= multiple * p->row[i];
        }
        const int point = largest_at(n, row);
        const double rest = row[point];
        if (fabs(rest) <= dependent * size)
            continue;
        double sum = 0;
        for (int i = 0; i < n; i++) {
            row[i] /= rest;
            sum += weight[i] * row[i];
        }
        kept[rank++] = (pivot){row, point, at[point], sum};
    }
    for (int i = rank - 1; i >= 0; i--) {
        for (int later = i + 1; later < rank; later++)
            kept[i].weight -= kept[i].row[kept[later].point] * kept[later].weight;
        at[i] = kept[i].at;
        weight[i] = kept[i].weight;
    }
    *count = rank;
    return NS_OK;
}
