/* One branch's share of an LU factorisation.
 *
 * UMFPACK has no threads, and cannot stop half way. So it is given the branch's own rows and columns, bordered by those
 * of the later unknowns that they touch, and factorises all of that. The product of the border's two triangles is the
 * Schur complement that the branch's parent needs; the rest is the branch's share of the whole matrix's factors. */
#ifndef NS_PIECE_H
#define NS_PIECE_H

#include "sweep.h"

/* diag(scale) A diag(scale), to be eliminated in `order`. */
typedef struct ns_ordered_matrix {
    const ns_matrix *a;
    const double *scale;
    bool single;             /* the factors are wanted as floats */
    const int *order, *turn; /* [rows] each the other's inverse */
} ns_ordered_matrix;

typedef struct ns_piece {
    ns_pool lasting; /* what every factorisation of the pattern shares */
    int own, size;   /* unknowns without and with the border */
    int *unknown;    /* [size] ascending */
    int64_t *order;  /* [size] places in `unknown`, by their turns; the border comes last */
    int64_t entries; /* of the matrix, that belong to it */
    void *analysis;
    ns_pool numeric;                         /* what ns_piece_forget drops */
    const int64_t *row_order, *column_order; /* [size] the pivots, as places in `unknown` */
    ns_triangle_part triangle[2];            /* lower and upper; their `border` is not set */
    double *schur;                           /* [border * border] by rows, in the order of the turns */
    bool sound;                              /* not singular, and no pivot came from the border or from rounding */
} ns_piece;

/* `children` are the two factorised pieces below a separator, or NULL. */
ns_status ns_piece_factorise(ns_piece *piece, const ns_ordered_matrix *m, const ns_branch *branch,
                             const ns_piece *children);

void ns_piece_forget(ns_piece *piece);

#endif
