#include "piece.h"

#include "umfpack_lu.h"

#include <float.h>
#include <math.h>

/* s of piece.h: well above the entries of an equilibrated matrix, so that the border's pivots stay on its diagonal. */
static const double border_shift = 8;

/* Taking the shift off again leaves errors of some s * DBL_EPSILON in a Schur complement. A pivot must be this many
 * times that to be more than their sum. */
static const double rounding_margin = 1000;

extern void dtrmm_(const char *side, const char *triangle, const char *transpose, const char *diagonal, const int *m,
                   const int *n, const double *alpha, const double *a, const int *a_stride, double *b,
                   const int *b_stride);

typedef struct work {
    ns_piece *piece;
    const ns_ordered_matrix *m;
    const ns_branch *branch;
    const ns_piece *children;
    int *local; /* [rows] the local index of each unknown, or -1 */
} work;

int ns_piece_border_unknown(const ns_piece *piece, int i)
{
    return piece->unknown[piece->order[piece->own + i]];
}

/* Marks the branch's own unknowns, the later ones that their rows touch, and its children's borders. */
static void mark_unknowns(const work *w, bool *member)
{
    const ns_matrix *a = w->m->a;
    for (int k = w->branch->first; k < w->branch->end; k++) {
        const int row = w->m->order[k];
        member[row] = true;
        for (int64_t e = a->start[row]; e < a->start[row + 1]; e++)
            member[a->column[e]] = w->m->position[a->column[e]] >= w->branch->first;
    }
    for (int c = 0; w->children && c < 2; c++)
        for (int i = 0; i < w->children[c].size - w->children[c].own; i++)
            member[ns_piece_border_unknown(&w->children[c], i)] = true;
}

/* Sets the piece's `own`, `size`, `unknown` and `order`. */
static ns_status list_unknowns(const work *w)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    const int rows = w->m->a->rows;
    bool *member;
    int *local;
    NS_NEW(&scratch, member, rows);
    NS_NEW(&scratch, local, rows);
    mark_unknowns(w, member);
    p->own = w->branch->end - w->branch->first;
    p->size = 0;
    for (int row = 0; row < rows; row++)
        if (member[row])
            local[row] = p->size++;
    NS_NEW(&p->symbolic, p->unknown, p->size);
    NS_NEW(&p->symbolic, p->order, p->size);
    for (int k = w->branch->first, listed = 0; listed < p->size; k++) {
        const int row = w->m->order[k];
        if (member[row]) {
            p->unknown[local[row]] = row;
            p->order[listed++] = local[row];
        }
    }
    return NS_OK;
}

/* b = [A11 A12; A21 s I], in local indices. An entry belongs to the piece that eliminates the earlier of its row and
 * column. */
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
    count = 0;
    p->entries = 0;
    for (int i = 0; i < p->size; i++) {
        const int row = p->unknown[i];
        for (int64_t e = a->start[row]; e < a->start[row + 1]; e++) {
            const int column = a->column[e];
            const bool own = NS_MIN(w->m->position[row], w->m->position[column]) < w->branch->end;
            if (w->local[column] < 0 || (!own && column != row))
                continue;
            p->entries += own;
            b->index[count] = w->local[column];
            b->value[count++] = own ? w->m->scale[row] * a->value[e] * w->m->scale[column] : border_shift;
        }
        b->start[i + 1] = count;
    }
    return NS_OK;
}

/* b += the children's Schur complements, which make it a full matrix. */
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
        for (int i = 0; i < child->size - child->own; i++) {
            double *row = b->value + w->local[ns_piece_border_unknown(child, i)] * n;
            for (int j = 0; j < child->size - child->own; j++)
                row[w->local[ns_piece_border_unknown(child, j)]] += *entry++;
        }
    }
    return NS_OK;
}

/* Assembles the bordered matrix, and has UMFPACK factorise it. UMFPACK's numbers go to `pool`. */
static ns_status factorise(ns_pool *pool, work *w, ns_umfpack_lu *lu)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    NS_NEW(&scratch, w->local, w->m->a->rows);
    for (int row = 0, i = 0; row < w->m->a->rows; row++)
        w->local[row] = i < p->size && p->unknown[i] == row ? i++ : -1;
    ns_long_matrix b = {0};
    NS_TRY(copy_entries(&scratch, w, &b));
    if (w->children)
        NS_TRY(add_children(&scratch, w, &b));
    if (!p->analysis)
        NS_TRY(ns_umfpack_analyse(&p->symbolic, &b, p->order, &p->analysis));
    return ns_umfpack_factorise(&p->numeric, pool, p->analysis, &b, lu);
}

/* Whether the border was eliminated last and on its diagonal, as the block form in piece.h needs. */
static bool keeps_border_pivots(const ns_piece *p, const ns_umfpack_lu *lu)
{
    for (int k = p->own; k < p->size; k++)
        if (lu->row_order[k] != p->order[k] || lu->column_order[k] != p->order[k])
            return false;
    return true;
}

/* Whether a separator's pivot is so small that it may be the rounding error of a zero. The pivots end the rows of L. */
static bool has_rounding_pivot(const work *w, const ns_long_matrix *lower)
{
    for (int k = 0; w->children && k < w->piece->own; k++)
        if (fabs(lower->value[lower->start[k + 1] - 1]) < rounding_margin * border_shift * DBL_EPSILON)
            return true;
    return false;
}

/* Keeps the piece's share of L or U, and puts L22 or U22 in the full matrix `corner`, by rows. */
static ns_status take_triangle(const work *w, const ns_umfpack_lu *lu, bool upper, double *corner)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_piece *p = w->piece;
    const ptrdiff_t border = p->size - p->own;
    ns_long_matrix t = {0};
    NS_TRY(ns_umfpack_triangle(&scratch, lu, upper, &t));
    if (!upper && has_rounding_pivot(w, &t))
        p->valid = false;
    for (ptrdiff_t i = 0; i < border; i++)
        for (int64_t e = t.start[p->own + i + 1] - 1; e >= t.start[p->own + i] && t.index[e] >= p->own; e--) {
            const ptrdiff_t j = t.index[e] - p->own;
            corner[upper ? j * border + i : i * border + j] = t.value[e];
        }
    const int64_t *pivot = upper ? lu->column_order : lu->row_order;
    double *scale;
    NS_NEW(&scratch, scale, p->size);
    for (int k = 0; k < p->size; k++)
        scale[k] = w->m->scale[p->unknown[pivot[k]]];
    return ns_triangle_part_fill(&p->numeric, &t, scale, upper ? &p->upper : &p->lower);
}

/* Keeps the pivots, the piece's shares of L and U, and schur = L22 U22 - s I. */
static ns_status take_factors(const work *w, const ns_umfpack_lu *lu)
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
        p->schur[i * n + i] -= border_shift;
    p->row_order = lu->row_order;
    p->column_order = lu->column_order;
    return NS_OK;
}

ns_status ns_piece_factorise(ns_piece *p, const ns_ordered_matrix *m, const ns_branch *branch, const ns_piece *children)
{
    NS_SCOPED ns_pool scratch = {0};
    work w = {p, m, branch, children, NULL};
    if (!p->order)
        NS_TRY(list_unknowns(&w));
    p->lower = (ns_triangle_part){.first = branch->first, .own = p->own, .single = m->single};
    p->upper = p->lower;
    if (!p->size) { /* the separator of two parts that nothing joins */
        p->valid = true;
        return NS_OK;
    }
    ns_umfpack_lu lu = {0};
    NS_TRY(factorise(&scratch, &w, &lu));
    p->valid = lu.numeric && keeps_border_pivots(p, &lu);
    return p->valid ? take_factors(&w, &lu) : NS_OK;
}

void ns_piece_free_numeric(ns_piece *piece)
{
    ns_pool_clear(&piece->numeric);
    piece->valid = false;
}
