/* Adds the outlets' resistances to a preconditioner that lacks them, by Woodbury's formula. With F the outflows and
 * W = inv(A) F',
 *
 *   inv(A + F' R F) b = x - W inv(inv(R) + F W) F x,   where x = inv(A) b.
 *
 * So the iterations do not depend on R. */
#include "ns/flow/system.h"

#include "ns/linalg/dense.h"
#include "ns/linalg/vector.h"

typedef struct resisted {
    const ns_system *system;
    const ns_outlets *outlets;
    ns_preconditioner plain;
    double *response; /* [outlets][size] W */
    double *inverse;  /* [outlets][outlets] */
    double *load;     /* [size] work */
    double *outflow;  /* [outlets] work */
} resisted;

static ns_status build(void *context, double *weight)
{
    const resisted *r = context;
    const int n = r->outlets->count, size = r->system->spread.size;
    NS_TRY(r->plain.build(r->plain.inverse.context, weight));
    for (int j = 0; j < n; j++) {
        double *response = r->response + (ptrdiff_t)j * size;
        ns_vector_zero(size, r->load);
        ns_add_outlet_load(r->outlets, j, 1, r->load);
        ns_constraints_project(&r->system->problem->constraints, r->load);
        r->plain.inverse.apply(r->plain.inverse.context, r->load, response);
        for (int i = 0; i < n; i++)
            r->inverse[i * n + j] = ns_outflow(r->outlets, i, response) + (i == j) / r->outlets->resistance[i];
    }
    return ns_dense_invert_any(n, r->inverse);
}

static void apply(void *context, const double *b, double *x)
{
    const resisted *r = context;
    const int n = r->outlets->count, size = r->system->spread.size;
    r->plain.inverse.apply(r->plain.inverse.context, b, x);
    for (int i = 0; i < n; i++)
        r->outflow[i] = ns_outflow(r->outlets, i, x);
    for (int j = 0; j < n; j++)
        ns_vector_add(size, -ns_vector_dot(n, r->inverse + j * n, r->outflow), r->response + (ptrdiff_t)j * size, x);
}

ns_status ns_resisted_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner)
{
    const ns_outlets *outlets = &system->problem->op.outlets;
    if (!outlets->count || system->kind != NS_SYSTEM_COUPLED)
        return NS_OK;
    resisted *r;
    NS_NEW(pool, r, 1);
    *r = (resisted){system, outlets, .plain = *preconditioner};
    NS_NEW(pool, r->response, (ptrdiff_t)outlets->count * system->spread.size);
    NS_NEW(pool, r->inverse, outlets->count * outlets->count);
    NS_NEW(pool, r->load, system->spread.size);
    NS_NEW(pool, r->outflow, outlets->count);
    preconditioner->build = build;
    preconditioner->inverse = (ns_linear_map){apply, r};
    return NS_OK;
}
