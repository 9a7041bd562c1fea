/* Quadrature on simplices of dimension 1 to 3. */
#ifndef NS_QUADRATURE_H
#define NS_QUADRATURE_H

#include "ns/base/pool.h"

typedef struct ns_rule {
    int count;
    double (*lambda)[4]; /* [count] barycentric coordinates */
    double *weight;      /* [count] positive, with sum 1 */
} ns_rule;

/* A rule that is exact for polynomials up to `degree`, at most 30. */
ns_status ns_rule_create(ns_pool *pool, int dim, int degree, ns_rule *rule);

#endif
