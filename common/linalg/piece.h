/* One branch's share of an LU factorisation.
 *
 * UMFPACK has no threads, and cannot stop half way. So it is given the branch's own rows and columns, bordered by those
 * of the later unknowns that they touch, with a shift s on the border's diagonal, and factorises all of that:
 *
 *     | A11  A12 |   | L11   0  | | U11  U12 |
 *     | A21  s I | = | L21  L22 | |  0   U22 |
 *
 * L11, L21, U11 and U12 are the branch's share of the whole matrix's factors. L22 U22 - s I = -A21 inv(A11) A12 is the
 * Schur complement, which the branch's parent adds to its own matrix. */
#ifndef NS_PIECE_H
#define NS_PIECE_H

#include "ordered_matrix.h"
#include "pack.h"

/* A local index is one into `unknown`. */
typedef struct ns_piece {
    ns_pool symbolic; /* what every factorisation of the pattern shares */
    int own, size;    /* unknowns without and with the border */
    int *unknown;     /* [size] ascending */
    int64_t *order;   /* [size] local indices in the order of elimination; the border comes last */
    int64_t entries;  /* of the matrix, that belong to it */
    void *analysis;   /* UMFPACK's */

    ns_pool numeric;                         /* what belongs to one factorisation */
    const int64_t *row_order, *column_order; /* [size] the pivots, as local indices */
    ns_triangle_part lower, upper;           /* their `border` is not set */
    double *schur;                           /* [border * border] by rows, in the order of elimination */
    bool valid;                              /* not singular, and no pivot came from the border or from rounding */
} ns_piece;

/* `children` are the two factorised pieces below a separator, or NULL. */
ns_status ns_piece_factorise(ns_piece *piece, const ns_ordered_matrix *m, const ns_branch *branch,
                             const ns_piece *children);

/* The whole matrix's unknown that is the i-th of the border. */
int ns_piece_border_unknown(const ns_piece *piece, int i);

void ns_piece_free_numeric(ns_piece *piece);

#endif
