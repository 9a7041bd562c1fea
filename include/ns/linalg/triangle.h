/* A preconditioner for a system in two fields, whose matrix has the blocks A and G above, and the Schur complement S.
 * It is the inverse of the triangle with A, G and S: first p = inv(S) b_p, and then u = inv(A) (b_u - G p). */
#ifndef NS_TRIANGLE_H
#define NS_TRIANGLE_H

#include "ns/linalg/krylov.h"

typedef struct ns_triangle_blocks {
    ns_spread first, second;
    ns_linear_map inverse, coupling, schur_inverse; /* inv(A), G and inv(S); the inverses may be rough */
} ns_triangle_blocks;

typedef struct ns_triangle ns_triangle;

ns_status ns_triangle_create(ns_pool *pool, const ns_triangle_blocks *blocks, ns_triangle **triangle);
void ns_triangle_apply(ns_triangle *triangle, const double *b, double *x);

#endif
