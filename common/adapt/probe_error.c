#include "probe_error.h"

#include "goal_error.h"

#include "ns/linalg/vector.h"
#include "ns/physics/functional.h"

struct ns_probe_error {
    const ns_dual_weights *weights;
    ns_functional *term; /* [goals] on the cubic pair */
    double *added;       /* [cubic size] by the extrapolation */
};

ns_status ns_probe_error_create(ns_pool *pool, const ns_dual_weights *weights, const unsigned char *role,
                                ns_probe_error **error)
{
    const ns_problem *p = weights->primal;
    bool any = false;
    *error = NULL;
    for (int cell = 0; cell < p->mesh->cell_count; cell++)
        any |= (role[cell] & NS_GOAL_PROBE) != 0;
    if (weights->enriched || !any)
        return NS_OK;
    NS_NEW(pool, *error, 1);
    (*error)->weights = weights;
    NS_NEW(pool, (*error)->added, weights->cubic.size);
    return ns_functionals_create(pool, p->boundary, &weights->cubic, p->c->goal_count, &(*error)->term);
}

ns_status ns_probe_error_add(ns_probe_error *e, const ns_interval *step, double *change)
{
    const ns_case *c = e->weights->primal->c;
    for (ns_functional *f = e->term; f < e->term + c->goal_count; f++) {
        const bool final = f->term->when == NS_WHEN_FINAL && step->t1 == c->flow.end_time;
        const double weight = final ? 1 : step->k * ns_term_weight(f->term, step->t0, step->t1);
        if (weight == 0)
            continue;
        NS_TRY(ns_functional_update(f, final ? step->t1 : (step->t0 + step->t1) / 2));
        ns_pair_map_apply(&e->weights->up, final ? step->u1 : step->middle, e->added);
        *change += weight * ns_vector_dot(e->weights->cubic.size, f->vector, e->added);
    }
    return NS_OK;
}
