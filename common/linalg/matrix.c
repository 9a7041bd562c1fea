#include "ns/linalg/matrix.h"

#include "ns/base/lanes.h"
#include "ns/base/threads.h"

#include <string.h>

enum { MAX_COMPONENTS = 3 };
enum { ROW_COST = 2 }; /* of a row of a product beside its entries, in the units of ns_over_parts */

/* Turns counts in start[1..rows] into offsets. */
static void accumulate(int rows, int64_t *start)
{
    for (int i = 0; i < rows; i++)
        start[i + 1] += start[i];
}

/* Undoes the use of start[i] as the cursor of row i. */
static void rewind_rows(int rows, int64_t *start)
{
    memmove(start + 1, start, (size_t)rows * sizeof *start);
    start[0] = 0;
}

ns_status ns_matrix_incidence(ns_pool *pool, const ns_index_table *table, ns_matrix *cells)
{
    const int64_t entries = (int64_t)table->count * table->width;
    *cells = (ns_matrix){.rows = table->range, .columns = table->count};
    NS_NEW(pool, cells->start, cells->rows + 1);
    for (int64_t e = 0; e < entries; e++)
        if (table->index[e] >= 0)
            cells->start[table->index[e] + 1]++;
    accumulate(cells->rows, cells->start);
    NS_NEW(pool, cells->column, cells->start[cells->rows]);
    for (int64_t e = 0; e < entries; e++)
        if (table->index[e] >= 0)
            cells->column[cells->start[table->index[e]]++] = (int)(e / table->width);
    rewind_rows(cells->rows, cells->start);
    return NS_OK;
}

/* Counts or places the entry (row, column), once. last[row] is the row's latest column plus one. */
static void visit(ns_matrix *a, int *last, int row, int column)
{
    if (row < 0 || last[row] == column + 1)
        return;
    last[row] = column + 1;
    if (a->column)
        a->column[a->start[row]++] = column;
    else
        a->start[row + 1]++;
}

/* Counts the entries, or places them once there is room. Going column by column leaves each row sorted. */
static void visit_all(const ns_index_table *rows, const ns_matrix *cells, bool diagonal, int *last, ns_matrix *a)
{
    memset(last, 0, (size_t)a->rows * sizeof *last);
    for (int j = 0; j < a->columns; j++) {
        if (diagonal)
            visit(a, last, j, j);
        for (int64_t e = cells->start[j]; e < cells->start[j + 1]; e++)
            for (int i = 0; i < rows->width; i++)
                visit(a, last, rows->index[(int64_t)cells->column[e] * rows->width + i], j);
    }
}

ns_status ns_matrix_pattern(ns_pool *pool, const ns_index_table *rows, const ns_index_table *columns, ns_matrix *a)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_matrix cells;
    NS_TRY(ns_matrix_incidence(&scratch, columns, &cells));
    int *last;
    NS_NEW(&scratch, last, rows->range);
    *a = (ns_matrix){.rows = rows->range, .columns = columns->range};
    NS_NEW(pool, a->start, a->rows + 1);
    visit_all(rows, &cells, rows == columns, last, a);
    accumulate(a->rows, a->start);
    NS_NEW(pool, a->column, a->start[a->rows]);
    NS_NEW(pool, a->value, a->start[a->rows]);
    visit_all(rows, &cells, rows == columns, last, a);
    rewind_rows(a->rows, a->start);
    return NS_OK;
}

void ns_matrix_add_block(ns_matrix *a, int m, const int *row, int n, const int *column, const double *block)
{
    /* With the columns sorted, one pass along each row finds them all. */
    int sorted[NS_MAX_BLOCK], count = 0;
    for (int j = 0; j < n; j++) {
        if (column[j] < 0)
            continue;
        int place = count++;
        for (; place > 0 && column[sorted[place - 1]] > column[j]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = j;
    }
    for (int i = 0; i < m; i++) {
        if (row[i] < 0)
            continue;
        int64_t e = a->start[row[i]];
        for (int s = 0; s < count; s++) {
            while (a->column[e] < column[sorted[s]])
                e++;
            a->value[e] += block[i * n + sorted[s]];
        }
    }
}

double *ns_matrix_diagonal(const ns_matrix *a, int row)
{
    int64_t e = a->start[row];
    while (a->column[e] != row)
        e++;
    return a->value + e;
}

void ns_matrix_zero(ns_matrix *a)
{
    memset(a->value, 0, (size_t)a->start[a->rows] * sizeof *a->value);
}

ns_status ns_matrix_append_row(ns_pool *pool, ns_matrix *a, int count, const int *column, const double *value)
{
    NS_GROW(pool, a->start, a->rows + 2);
    int64_t end = a->start[a->rows];
    NS_GROW(pool, a->column, end + count);
    NS_GROW(pool, a->value, end + count);
    for (int j = 0; j < count; j++)
        if (value[j] != 0) {
            a->column[end] = column[j];
            a->value[end++] = value[j];
        }
    a->start[++a->rows] = end;
    return NS_OK;
}

ns_status ns_matrix_transpose(ns_pool *pool, const ns_matrix *a, ns_matrix *transposed)
{
    ns_matrix t = {.rows = a->columns, .columns = a->rows, .by_row = a->by_column, .by_column = a->by_row};
    const int64_t entries = a->rows ? a->start[a->rows] : 0;
    NS_NEW(pool, t.start, t.rows + 1);
    NS_NEW(pool, t.column, entries);
    NS_NEW(pool, t.value, entries);
    for (int64_t e = 0; e < entries; e++)
        t.start[a->column[e] + 1]++;
    accumulate(t.rows, t.start);
    for (int i = 0; i < a->rows; i++)
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            const int64_t place = t.start[a->column[e]]++;
            t.column[place] = i;
            t.value[place] = a->value[e];
        }
    rewind_rows(t.rows, t.start);
    *transposed = t;
    return NS_OK;
}

/* y = A x in the rows [first, end). Even and odd entries have sums of their own, which the processor overlaps. */
NS_INLINE void multiply_rows(const ns_matrix *a, const int components, const double *x, double *y, int first, int end)
{
    for (int i = first; i < end; i++) {
        double even[MAX_COMPONENTS] = {0}, odd[MAX_COMPONENTS] = {0};
        int64_t e = a->start[i];
        for (; e + 1 < a->start[i + 1]; e += 2)
            for (int c = 0; c < components; c++) {
                even[c] += a->value[e] * x[(ptrdiff_t)a->column[e] * components + c];
                odd[c] += a->value[e + 1] * x[(ptrdiff_t)a->column[e + 1] * components + c];
            }
        if (e < a->start[i + 1])
            for (int c = 0; c < components; c++)
                even[c] += a->value[e] * x[(ptrdiff_t)a->column[e] * components + c];
        for (int c = 0; c < components; c++)
            y[i * components + c] = even[c] + odd[c];
    }
}

typedef struct product {
    const ns_matrix *a;
    int components;
    const double *x;
    double *y;
} product;

NS_CLONED static double apply_rows(const void *context, int first, int end)
{
    const product *p = context;
    if (p->components == 1)
        multiply_rows(p->a, 1, p->x, p->y, first, end);
    else if (p->components == 2)
        multiply_rows(p->a, 2, p->x, p->y, first, end);
    else
        multiply_rows(p->a, 3, p->x, p->y, first, end);
    return 0;
}

void ns_matrix_apply_owned(const ns_matrix *a, int components, const double *x, double *y)
{
    if (a->rows)
        ns_over_parts(a->rows, ROW_COST + (int)(a->start[a->rows] / a->rows), apply_rows,
                      &(product){a, components, x, y});
}

void ns_matrix_apply(const ns_matrix *a, int components, const double *x, double *y)
{
    const ns_spread spread = ns_spread_times(a->by_row, components);
    ns_matrix_apply_owned(a, components, x, y);
    ns_spread_update(&spread, y);
}
