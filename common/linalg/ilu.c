#include "ns/linalg/ilu.h"

#include "ns/base/lanes.h"
#include "ns/base/threads.h"

#include <math.h>

/* Each cut costs accuracy, so a range has at least this many rows. */
enum { MOST_RANGES = 16, FEWEST_ROWS = 8000 };

/* An entry that couples two ranges is left out, and this share of its size is added to the diagonal. That keeps the
 * smoother from amplifying what lies along the cut. */
static const double cut_share = 0.25;

/* Elements of high degree give no M-matrix, so a pivot could vanish. None may fall below this share of its diagonal. */
static const double least_pivot = 0.2;

struct ns_ilu {
    int ranges, first[MOST_RANGES + 1];
    int64_t *start, *diagonal; /* [rows + 1] and [rows] */
    int *column;
    float *value; /* L below the diagonal, U above it, and the inverse of U's pivot on it */
    int *place;   /* [rows] work: for each column, its offset plus one in the row being eliminated */
};

static void factorise_range(const void *context, int range)
{
    const ns_ilu *f = context;
    for (int row = f->first[range]; row < f->first[range + 1]; row++) {
        float *own = f->value + f->start[row];
        const float diagonal = f->value[f->diagonal[row]];
        for (int64_t e = f->start[row]; e < f->start[row + 1]; e++)
            f->place[f->column[e]] = (int)(e - f->start[row]) + 1;
        for (int64_t e = f->start[row]; e < f->diagonal[row]; e++) {
            const int pivot = f->column[e];
            const float multiplier = f->value[e] * f->value[f->diagonal[pivot]];
            f->value[e] = multiplier;
            for (int64_t u = f->diagonal[pivot] + 1; u < f->start[pivot + 1]; u++)
                if (f->place[f->column[u]])
                    own[f->place[f->column[u]] - 1] -= multiplier * f->value[u];
        }
        for (int64_t e = f->start[row]; e < f->start[row + 1]; e++)
            f->place[f->column[e]] = 0;
        f->value[f->diagonal[row]] = 1 / fmaxf(f->value[f->diagonal[row]], (float)least_pivot * diagonal);
    }
}

static void copy_range(const ns_matrix *a, int range, ns_ilu *f)
{
    for (int row = f->first[range]; row < f->first[range + 1]; row++) {
        int64_t count = f->start[row];
        double left_out = 0;
        for (int64_t e = a->start[row]; e < a->start[row + 1]; e++) {
            if (a->column[e] < f->first[range] || a->column[e] >= f->first[range + 1]) {
                left_out += fabs(a->value[e]);
                continue;
            }
            if (a->column[e] == row)
                f->diagonal[row] = count;
            f->column[count] = a->column[e];
            f->value[count++] = (float)a->value[e];
        }
        f->value[f->diagonal[row]] += (float)(cut_share * left_out);
        f->start[row + 1] = count;
    }
}

ns_status ns_ilu_create(ns_pool *pool, const ns_matrix *a, ns_ilu **ilu)
{
    ns_ilu *f;
    NS_NEW(pool, f, 1);
    *ilu = f;
    for (f->ranges = 1; f->ranges < MOST_RANGES && 2 * f->ranges * FEWEST_ROWS <= a->rows;)
        f->ranges *= 2;
    for (int range = 0; range <= f->ranges; range++)
        f->first[range] = (int)((int64_t)a->rows * range / f->ranges);
    NS_NEW(pool, f->start, a->rows + 1);
    NS_NEW(pool, f->diagonal, a->rows);
    NS_NEW(pool, f->place, a->rows);
    NS_NEW(pool, f->column, a->start[a->rows]);
    NS_NEW(pool, f->value, a->start[a->rows]);
    for (int range = 0; range < f->ranges; range++)
        copy_range(a, range, f);
    ns_in_rounds(1, (const int[]){0, f->ranges}, factorise_range, f);
    return NS_OK;
}

typedef struct job {
    const ns_ilu *ilu;
    int components;
    const double *b;
    double *x;
} job;

/* x[row] = scale (b[row] - the product of x with the entries from `first` to `end`). */
NS_INLINE void substitute(const int components, const ns_ilu *f, ptrdiff_t row, int64_t first, int64_t end,
                          double scale, const double *b, double *x)
{
    double sum[3] = {0};
    for (int64_t e = first; e < end; e++)
        for (int c = 0; c < components; c++)
            sum[c] += f->value[e] * x[(ptrdiff_t)f->column[e] * components + c];
    for (int c = 0; c < components; c++)
        x[row * components + c] = scale * (b[row * components + c] - sum[c]);
}

NS_INLINE void solve_rows(const int components, const job *j, int range)
{
    const ns_ilu *f = j->ilu;
    for (int row = f->first[range]; row < f->first[range + 1]; row++)
        substitute(components, f, row, f->start[row], f->diagonal[row], 1, j->b, j->x);
    for (int row = f->first[range + 1] - 1; row >= f->first[range]; row--)
        substitute(components, f, row, f->diagonal[row] + 1, f->start[row + 1], f->value[f->diagonal[row]], j->x, j->x);
}

static void solve_range(const void *context, int range)
{
    const job *j = context;
    if (j->components == 1)
        solve_rows(1, j, range);
    else if (j->components == 2)
        solve_rows(2, j, range);
    else
        solve_rows(3, j, range);
}

void ns_ilu_solve(const ns_ilu *ilu, int components, const double *b, double *x)
{
    ns_in_rounds(1, (const int[]){0, ilu->ranges}, solve_range, &(job){ilu, components, b, x});
}
