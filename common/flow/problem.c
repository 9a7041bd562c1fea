#include "ns/flow/problem.h"

#include "ns/fem/elimination.h"

/* Dofs beyond which the fill of a factor in 3D makes iterating the faster way. */
enum { LARGEST_DIRECT_3D = 20000 };

/* A steady flow solves too few times to pay off a factor of more dofs than this, even in 2D. But a factor is the last
 * resort where iterating fails, in 3D up to the second size. */
enum { LARGEST_DIRECT_STEADY = 8000, LARGEST_RESORT_3D = 50000 };

static void choose_solvers(ns_problem *p)
{
    const int method = p->c->solver.method, size = ns_spread_whole_size(&p->pair.all);
    const bool plane = p->mesh->dim == 2;
    if (method != NS_METHOD_AUTO)
        p->iterative = method == NS_METHOD_ITERATIVE;
    else
        p->iterative = p->c->flow.steady ? size > LARGEST_DIRECT_STEADY : !plane && size > LARGEST_DIRECT_3D;
    p->may_factorise =
        !p->iterative || (method == NS_METHOD_AUTO && p->c->flow.steady && (plane || size <= LARGEST_RESORT_3D));
}

ns_status ns_problem_create(ns_pool *pool, const ns_boundary *boundary, int degree, ns_problem *p)
{
    const ns_mesh *mesh = boundary->mesh;
    *p = (ns_problem){.c = boundary->c, .mesh = mesh, .boundary = boundary};
    NS_TRY(ns_pair_create(pool, mesh, degree, &p->pair));
    p->quadratic = degree == 2 ? p->pair.velocity : p->pair.pressure;
    NS_TRY(ns_constraints_create(pool, boundary, &p->pair, &p->constraints));
    NS_TRY(ns_operator_create(pool, &p->pair, &p->quadratic, mesh->cell_count, NULL, boundary,
                              ns_cell_rule_degree(mesh, degree), &p->op));
    if (degree == 2)
        NS_TRY(ns_samples_of_force(pool, p->c, &p->op.cells.region, NS_ACCURACY_PLAIN, &p->force));
    choose_solvers(p);
    return ns_samples_of_pressure(pool, boundary, &p->op.facets.region, NS_ACCURACY_PLAIN, &p->open_pressure);
}

ns_status ns_problem_rank(ns_pool *pool, ns_problem *problem)
{
    return ns_rank_vertices(pool, problem->mesh, &problem->rank);
}

ns_status ns_residual_form(ns_problem *p, double t, const double *rate, ns_form *form)
{
    *form = (ns_form){.kind = NS_FORM_RESIDUAL, .rate = rate};
    NS_TRY(ns_samples_at(&p->force, t, &form->force));
    return ns_samples_at(&p->open_pressure, t, &form->open_pressure);
}

/* r^t of the paper's (10), at every basis function. */
ns_status ns_residual(ns_problem *problem, double t, const double *state, const double *rate, double *r)
{
    ns_form form;
    NS_TRY(ns_residual_form(problem, t, rate, &form));
    ns_operator_apply(&problem->op, &form, state, r);
    return NS_OK;
}
