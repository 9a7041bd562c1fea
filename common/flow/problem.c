#include "ns/problem.h"

#include "ns/elimination.h"

#include <math.h>
#include <stdlib.h>

enum { LARGEST_DIRECT_3D = 20000 };

static ns_status locate_samples(ns_pool *pool, ns_samples *s)
{
    const int points = s->region->rule.count;
    s->steady = true;
    s->time[0] = s->time[1] = NAN;
    NS_NEW(pool, s->x, (ptrdiff_t)s->region->batch_count * points * NS_LANES);
    for (int i = 0; i < s->region->batch_count * NS_LANES; i++) {
        s->steady &= !s->expression[i]->varies_in_time;
        for (int q = 0; q < points; q++) {
            ns_point p;
            ns_region_point(s->region, &s->region->batch[i / NS_LANES], i % NS_LANES, q, &p);
            for (int k = 0; k < 3; k++)
                s->x[(ptrdiff_t)i * points + q][k] = p.x[k];
        }
    }
    for (int slot = 0; slot < (s->steady ? 1 : 2); slot++)
        NS_NEW(pool, s->value[slot], (ptrdiff_t)s->region->batch_count * points * s->components);
    return NS_OK;
}

static ns_status evaluate_samples(const ns_samples *s, double t, ns_lanes *values)
{
    const int points = s->region->rule.count;
    double value[3] = {0};
    for (ptrdiff_t i = 0; i < (ptrdiff_t)s->region->batch_count * NS_LANES; i++)
        for (int q = 0; q < points; q++) {
            if (s->expression[i]->varies_in_space || (!q && (!i || s->expression[i] != s->expression[i - 1])))
                NS_TRY(ns_expression_evaluate(s->expression[i], s->x[i * points + q], t, value));
            for (int c = 0; c < s->components; c++)
                values[(i / NS_LANES * points + q) * s->components + c][i % NS_LANES] = value[c];
        }
    return NS_OK;
}

ns_status ns_samples_at(ns_samples *s, double t, const ns_lanes **values)
{
    *values = NULL;
    if (!s->expression)
        return NS_OK;
    t = s->steady ? 0 : t;
    if (s->time[s->newest] != t && !s->steady)
        s->newest = 1 - s->newest;
    if (s->time[s->newest] != t) {
        s->time[s->newest] = NAN;
        NS_TRY(evaluate_samples(s, t, s->value[s->newest]));
        s->time[s->newest] = t;
    }
    *values = s->value[s->newest];
    return NS_OK;
}

ns_status ns_samples_of_force(ns_pool *pool, const ns_case *c, const ns_region *region, ns_samples *s)
{
    *s = (ns_samples){.region = region, .components = region->mesh->dim};
    if (!c->flow.force || c->flow.force->is_zero)
        return NS_OK;
    NS_NEW(pool, s->expression, region->batch_count * NS_LANES);
    for (int i = 0; i < region->batch_count * NS_LANES; i++)
        s->expression[i] = c->flow.force;
    return locate_samples(pool, s);
}

static int compare_sides(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static ns_status sample_open_boundary(ns_pool *pool, ns_problem *p)
{
    const ns_mesh *mesh = p->mesh;
    const ns_region *region = &p->op.open.region;
    ns_samples *s = &p->open_pressure;
    ns_lanes *backflow;
    *s = (ns_samples){.region = region, .components = 1};
    NS_NEW(pool, s->expression, region->batch_count * NS_LANES);
    NS_NEW(pool, backflow, region->batch_count * region->rule.count);
    for (int i = 0; i < region->batch_count * NS_LANES; i++) {
        const ns_batch *batch = &region->batch[i / NS_LANES];
        const int side = batch->cell[i % NS_LANES] * (mesh->dim + 1) + batch->side;
        const int *facet = bsearch(&side, mesh->facet_side, (size_t)mesh->facet_count, sizeof side, compare_sides);
        const ns_condition *b = ns_boundary_at(p->boundary, (int)(facet - mesh->facet_side));
        s->expression[i] = b->pressure;
        for (int q = 0; b->backflow && q < region->rule.count; q++) {
            backflow[i / NS_LANES * region->rule.count + q][i % NS_LANES] = 1;
            p->backflow = backflow;
        }
    }
    return locate_samples(pool, s);
}

ns_status ns_problem_create(ns_pool *pool, const ns_boundary *boundary, int degree, ns_problem *p)
{
    const ns_mesh *mesh = boundary->mesh;
    *p = (ns_problem){.c = boundary->c, .mesh = mesh, .boundary = boundary};
    NS_TRY(ns_pair_create(pool, mesh, degree, &p->pair));
    p->quadratic = degree == 2 ? p->pair.velocity : p->pair.pressure;
    NS_TRY(ns_constraints_create(pool, boundary, &p->pair, &p->constraints));
    NS_TRY(
        ns_operator_create(pool, &p->pair, &p->quadratic, mesh->cell_count, NULL, boundary->open, degree + 3, &p->op));
    if (degree == 2)
        NS_TRY(ns_samples_of_force(pool, p->c, &p->op.cells.region, &p->force));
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

ns_status ns_residual(ns_problem *problem, double t, const double *state, const double *rate, double *r)
{
    ns_form form;
    NS_TRY(ns_residual_form(problem, t, rate, &form));
    ns_operator_apply(&problem->op, &form, state, r);
    return NS_OK;
}
