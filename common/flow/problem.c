#include "ns/flow/problem.h"

#include "ns/fem/elimination.h"

enum { LARGEST_DIRECT_3D = 20000 };

static ns_status sample_open_boundary(ns_pool *pool, ns_problem *p)
{
    const ns_region *region = &p->op.open.region;
    ns_lanes *backflow;
    NS_TRY(ns_samples_of_pressure(pool, p->boundary, region, NS_ACCURACY_PLAIN, &p->open_pressure));
    NS_NEW(pool, backflow, region->batch_count * region->rule.count);
    for (int i = 0; i < region->batch_count * NS_LANES; i++)
        for (int q = 0;
             ns_boundary_at(p->boundary, p->open_pressure.source[i].where)->backflow && q < region->rule.count; q++) {
            backflow[i / NS_LANES * region->rule.count + q][i % NS_LANES] = 1;
            p->backflow = backflow;
        }
    return NS_OK;
}

ns_status ns_problem_create(ns_pool *pool, const ns_boundary *boundary, int degree, ns_problem *p)
{
    const ns_mesh *mesh = boundary->mesh;
    *p = (ns_problem){.c = boundary->c, .mesh = mesh, .boundary = boundary};
    NS_TRY(ns_pair_create(pool, mesh, degree, &p->pair));
    p->quadratic = degree == 2 ? p->pair.velocity : p->pair.pressure;
    NS_TRY(ns_constraints_create(pool, boundary, &p->pair, &p->constraints));
    NS_TRY(ns_operator_create(pool, &p->pair, &p->quadratic, mesh->cell_count, NULL, boundary, degree + 3, &p->op));
    if (degree == 2)
        NS_TRY(ns_samples_of_force(pool, p->c, &p->op.cells.region, NS_ACCURACY_PLAIN, &p->force));
    p->iterative = p->c->solver.method == NS_METHOD_AUTO ? mesh->dim == 3 && p->pair.size > LARGEST_DIRECT_3D
                                                         : p->c->solver.method == NS_METHOD_ITERATIVE;
    return sample_open_boundary(pool, p);
}

ns_status ns_problem_rank(ns_pool *pool, ns_problem *problem)
{
    return ns_rank_vertices(pool, problem->mesh, &problem->rank);
}

ns_status ns_residual_form(ns_problem *p, double t, const double *rate, ns_form *form)
{
    *form = (ns_form){.viscosity = p->c->flow.viscosity,
                      .pressure = -1,
                      .divergence = 1,
                      .convection = NS_CONVECTION_SELF,
                      .rate = rate,
                      .backflow = p->backflow,
                      .negate = true};
    NS_TRY(ns_samples_at(&p->force, t, &form->force));
    return ns_samples_at(&p->open_pressure, t, &form->open_pressure);
}

ns_form ns_adjoint_form(const ns_problem *p, double mass, const double *wind)
{
    return (ns_form){.mass = mass,
                     .viscosity = p->c->flow.viscosity,
                     .pressure = 1,
                     .divergence = -1,
                     .convection = NS_CONVECTION_ADJOINT,
                     .wind = wind,
                     .backflow = p->backflow};
}

ns_status ns_residual(ns_problem *problem, double t, const double *state, const double *rate, double *r)
{
    ns_form form;
    NS_TRY(ns_residual_form(problem, t, rate, &form));
    ns_operator_apply(&problem->op, &form, state, r);
    return NS_OK;
}
