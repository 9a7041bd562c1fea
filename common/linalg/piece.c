#include "piece.h"

#include "umfpack_lu.h"

#include <float.h>
#include <math.h>

/* The border's diagonal: well above the entries of an equilibrated matrix, so that its pivots stay on it. */
static const double BALLAST = 8;

extern void dtrmm_(const char *side, const char *triangle, const char *transpose, const char *diagonal, const int *m,
                   const int *n, const double *alpha, const double *a, const int *a_stride, double *b,
                   const int *b_stride);

typedef struct work {
    ns_piece *piece;
    const ns_ordered_matrix *m;
    const ns_branch *branch;
    const ns_piece *children;
    int *place; /* [rows] in piece->unknown, or -1 */
} work;

static int border_unknown(const ns_piece *piece, int i)
{
    return piece->unknown[piece->order[piece->own + i]];
}

static ns_status list_unknowns(const work *w)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    const ns_matrix *a = w->m->a;
    int *rank; /* the place plus one */
    NS_NEW(&scratch, rank, a->rows);
    for (const int *row = w->m->order + w->branch->first; row < w->m->order + w->branch->end; row++) {
        rank[*row] = 1;
        for (int64_t e = a->start[*row]; e < a->start[*row + 1]; e++)
            rank[a->column[e]] = w->m->turn[a->column[e]] >= w->branch->first;
    }
    for (int c = 0; w->children && c < 2; c++)
        for (int i = 0; i < w->children[c].size - w->children[c].own; i++)
            rank[border_unknown(&w->children[c], i)] = 1;
    int size = 0;
    for (int row = 0; row < a->rows; row++)
        rank[row] = rank[row] ? ++size : 0;
    NS_NEW(&p->lasting, p->unknown, size);
    NS_NEW(&p->lasting, p->order, size);
    p->own = w->branch->end - w->branch->first, p->size = 0;
    for (const int *row = w->m->order + w->branch->first; p->size < size; row++)
        if (rank[*row])
            p->unknown[rank[*row] - 1] = *row, p->order[p->size++] = rank[*row] - 1;
    return NS_OK;
}

/* An entry belongs to the piece that eliminates the earlier of its row and column. */
static ns_status copy_entries(ns_pool *pool, const work *w, ns_long_matrix *b)
{
    ns_piece *p = w->piece;
    const ns_matrix *a = w->m->a;
    int64_t count = 0;
    for (int i = 0; i < p->size; i++)
        count += a->start[p->unknown[i] + 1] - a->start[p->unknown[i]];
    b->lines = p->size;
    NS_NEW(pool, b->start, p->size + 1);
    NS_NEW(pool, b->index, count);
    NS_NEW(pool, b->value, count);
    count = p->entries = 0;
    for (int i = 0; i < p->size; b->start[++i] = count) {
        const int row = p->unknown[i];
        for (int64_t e = a->start[row]; e < a->start[row + 1]; e++) {
            const int column = a->column[e];
            const bool own = NS_MIN(w->m->turn[row], w->m->turn[column]) < w->branch->end;
            if (w->place[column] < 0 || (!own && column != row))
                continue;
            p->entries += own;
            b->index[count] = w->place[column];
            b->value[count++] = own ? w->m->scale[row] * a->value[e] * w->m->scale[column] : BALLAST;
        }
    }
    return NS_OK;
}

/* A separator's matrix is full. */
static ns_status add_children(ns_pool *pool, const work *w, ns_long_matrix *b)
{
    const ns_long_matrix sparse = *b;
    const ptrdiff_t n = b->lines;
    NS_NEW(pool, b->start, n + 1);
    NS_NEW(pool, b->index, n * n);
    NS_NEW(pool, b->value, n * n);
    for (ptrdiff_t i = 0; i < n; i++) {
        b->start[i + 1] = (i + 1) * n;
        for (ptrdiff_t j = 0; j < n; j++)
            b->index[i * n + j] = j;
        for (int64_t e = sparse.start[i]; e < sparse.start[i + 1]; e++)
            b->value[i * n + sparse.index[e]] = sparse.value[e];
    }
    for (const ns_piece *child = w->children; child < w->children + 2; child++) {
        const double *entry = child->schur;
        for (int i = 0; i < child->size - child->own; i++)
            for (int j = 0; j < child->size - child->own; j++)
                b->value[w->place[border_unknown(child, i)] * n + w->place[border_unknown(child, j)]] += *entry++;
    }
    return NS_OK;
}

static ns_status factorise(ns_pool *pool, work *w, ns_lu *lu)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    NS_NEW(&scratch, w->place, w->m->a->rows);
    for (int row = 0, i = 0; row < w->m->a->rows; row++)
        w->place[row] = i < p->size && p->unknown[i] == row ? i++ : -1;
    ns_long_matrix b = {0};
    NS_TRY(copy_entries(&scratch, w, &b));
    if (w->children)
        NS_TRY(add_children(&scratch, w, &b));
    if (!p->analysis)
        NS_TRY(ns_umfpack_analyse(&p->lasting, &b, p->order, &p->analysis));
    return ns_umfpack_factorise(&p->numeric, pool, p->analysis, &b, lu);
}

static bool is_sound(const ns_piece *p, const ns_lu *lu)
{
    bool sound = lu->numeric;
    for (int k = p->own; sound && k < p->size; k++)
        sound = lu->row_order[k] == p->order[k] && lu->column_order[k] == p->order[k];
    return sound;
}

/* The ballast leaves rounding errors in a Schur complement, which could pass for a singular separator's last pivot. */
static bool has_noise_for_pivot(const work *w, const ns_long_matrix *lower)
{
    for (int k = 0; w->children && k < w->piece->own; k++)
        if (fabs(lower->value[lower->start[k + 1] - 1]) < 1000 * BALLAST * DBL_EPSILON)
            return true;
    return false;
}

/* Keeps the piece's share of a triangle, and puts the border's corner of it in a full matrix, by rows. */
static ns_status take_triangle(const work *w, const ns_lu *lu, bool upper, double *corner)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    const ptrdiff_t border = p->size - p->own;
    ns_long_matrix t = {0};
    NS_TRY(ns_umfpack_triangle(&scratch, lu, upper, &t));
    p->sound &= upper || !has_noise_for_pivot(w, &t);
    for (ptrdiff_t i = 0; i < border; i++)
        for (int64_t e = t.start[p->own + i + 1] - 1; e >= t.start[p->own + i] && t.index[e] >= p->own; e--) {
            const ptrdiff_t j = t.index[e] - p->own;
            corner[upper ? j * border + i : i * border + j] = t.value[e];
        }
    double *scale;
    NS_NEW(&scratch, scale, p->size);
    for (int k = 0; k < p->size; k++)
        scale[k] = w->m->scale[p->unknown[(upper ? lu->column_order : lu->row_order)[k]]];
    return ns_triangle_part_fill(&p->numeric, &t, scale, &p->triangle[upper]);
}

static ns_status take_factors(const work *w, const ns_lu *lu)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    const int n = p->size - p->own;
    double *lower;
    NS_NEW(&scratch, lower, (ptrdiff_t)n * n);
    NS_NEW(&p->numeric, p->schur, (ptrdiff_t)n * n);
    NS_TRY(take_triangle(w, lu, false, lower));
    NS_TRY(take_triangle(w, lu, true, p->schur));
    if (n) /* the BLAS goes by columns, so this is U' L' */
        dtrmm_("R", "U", "N", "N", &n, &n, &(double){1}, lower, &n, p->schur, &n);
    for (ptrdiff_t i = 0; i < n; i++)
        p->schur[i * n + i] -= BALLAST;
    p->row_order = lu->row_order, p->column_order = lu->column_order;
    return NS_OK;
}

ns_status ns_piece_factorise(ns_piece *p, const ns_ordered_matrix *m, const ns_branch *branch, const ns_piece *children)
{
    NS_SCOPED ns_pool scratch = {0};
    work w = {p, m, branch, children, NULL};
    if (!p->order)
        NS_TRY(list_unknowns(&w));
    p->triangle[0] = p->triangle[1] = (ns_triangle_part){.first = branch->first, .own = p->own, .single = m->single};
    p->sound = !p->size; /* the separator of two parts that nothing joins */
    if (p->sound)
        return NS_OK;
    ns_lu lu = {0};
    NS_TRY(factorise(&scratch, &w, &lu));
    p->sound = is_sound(p, &lu);
    return p->sound ? take_factors(&w, &lu) : NS_OK;
}

void ns_piece_forget(ns_piece *piece)
{
    ns_pool_clear(&piece->numeric);
    piece->sound = false;
}
