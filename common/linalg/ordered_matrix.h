/* What a factorisation is given: diag(scale) A diag(scale), and the order in which to eliminate its unknowns. */
#ifndef NS_ORDERED_MATRIX_H
#define NS_ORDERED_MATRIX_H

#include "ns/linalg/matrix.h"

typedef struct ns_ordered_matrix {
    const ns_matrix *a;
    const double *scale; /* [rows] */
    const int *order;    /* [rows] the unknown at each position of the elimination order */
    const int *position; /* [rows] its inverse: the position of each unknown */
    bool single;         /* the factors are wanted as floats */
} ns_ordered_matrix;

#endif
