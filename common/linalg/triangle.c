#include "ns/linalg/triangle.h"

#include "backend.h"
#include "ns/linalg/vector.h"

struct ns_triangle {
    ns_triangle_blocks blocks;
    double *rest;          /* b_u - G p */
    ns_petsc_split *split; /* does all the work if there is a team */
};

ns_status ns_triangle_create(ns_pool *pool, const ns_triangle_blocks *blocks, ns_triangle **triangle)
{
    ns_triangle *t;
    NS_NEW(pool, t, 1);
    *triangle = t;
    t->blocks = *blocks;
    if (ns_spread_team(&blocks->first))
        return ns_petsc_split_create(pool, blocks, &t->split);
    NS_NEW(pool, t->rest, blocks->first.size);
    return NS_OK;
}

void ns_triangle_apply(ns_triangle *t, const double *b, double *x)
{
    const ns_triangle_blocks *m = &t->blocks;
    const int n = m->first.size;
    if (t->split) {
        ns_petsc_split_apply(t->split, b, x);
        return;
    }
    m->schur_inverse.apply(m->schur_inverse.context, b + n, x + n);
    m->coupling.apply(m->coupling.context, x + n, t->rest);
    ns_vector_combine(n, 1, b, -1, t->rest, t->rest);
    m->inverse.apply(m->inverse.context, t->rest, x);
}
