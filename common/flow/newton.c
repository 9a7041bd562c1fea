#include "newton.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

#include <math.h>

ns_status ns_newton_create(ns_pool *pool, ns_problem *p, ns_newton *n)
{
    *n = (ns_newton){.problem = p, .diameter = ns_mesh_diameter(p->mesh)};
    p->may_give_up = true;
    NS_NEW(pool, n->r, p->pair.size);
    NS_NEW(pool, n->change, p->pair.size);
    NS_NEW(pool, n->wind, p->pair.velocity_size);
    if (p->boundary->closed)
        NS_TRY(ns_assemble_mean(pool, &p->pair.pressure, &n->mean));
    return ns_system_create(pool, p, NS_SYSTEM_COUPLED, &n->system);
}

/* n->r = the residual. Convection is quadratic, so a share of it is the convection of the velocity times that share's
 * root. */
static ns_status find_residual(ns_newton *n, double convection, const double *state)
{
    ns_problem *p = n->problem;
    ns_form form;
    NS_TRY(ns_residual_form(p, 0, NULL, &form));
    ns_vector_combine(p->pair.velocity_size, sqrt(convection), state, 0, state, n->wind);
    form.kind = NS_FORM_WIND_RESIDUAL;
    form.wind = n->wind;
    ns_operator_apply(&p->op, &form, state, n->r);
    /* In a closed domain no velocity can remove the net flux that interpolated data leave. It is spread evenly. */
    double *continuity = n->r + p->pair.velocity_size;
    if (n->mean)
        ns_vector_add(p->pair.pressure.count, -ns_spread_sum(&p->pair.pressures, continuity), n->mean, continuity);
    return NS_OK;
}

ns_status ns_newton_stokes_residual(ns_newton *n, const double *state, double *size)
{
    NS_TRY(find_residual(n, 0, state));
    ns_constraints_project(&n->problem->constraints, n->r);
    *size = ns_spread_max(&n->problem->pair.velocities, n->r);
    return NS_OK;
}

static double root_mean_square(const ns_pair *pair, const double *velocity)
{
    return sqrt(ns_spread_dot(&pair->velocities, velocity, velocity) / ns_spread_whole_size(&pair->velocities));
}

/* The root mean square of the velocity. Fluid at rest under a pressure has a velocity of rounding errors, which no step
 * makes smaller, so a speed far above those is added. */
static double speed_scale(const ns_newton *n, const double *state)
{
    /* Of the speed that a pressure would drive through the domain: of its variation, and of its level, which acts only
     * by rounding. */
    const double of_variation = 1e-10, of_level = 1e-13;
    const ns_pair *pair = &n->problem->pair;
    double level = 0;
    const double variation = ns_spread_variation(&pair->pressures, state + pair->velocity_size, &level);
    return root_mean_square(pair, state) +
           (of_variation * variation + of_level * fabs(level)) * n->diameter / n->problem->c->flow.viscosity;
}

ns_status ns_newton_step(ns_newton *n, const ns_newton_task *task, double *state, double *size)
{
    const double far = 0.1;
    const ns_pair *pair = &n->problem->pair;
    NS_TRY(find_residual(n, task->convection, state));
    ns_vector_combine(pair->velocity_size, task->convection, state, 0, state, n->wind);
    const ns_form jacobian = {.kind = NS_FORM_JACOBIAN, .mass = task->mass, .wind = n->wind};
    ns_vector_zero(pair->size, n->change);
    if (n->has_moved)
        ns_solver_forget(n->system.solver);
    const ns_status failure = ns_system_correct(&n->system, &jacobian, n->r, task->forcing, n->change);
    if (failure == ns_out_of_memory())
        return failure;
    ns_status_free(failure); /* far from a solution the Jacobian may be singular, and the caller has other ways */
    *size = INFINITY;
    n->has_moved = true;
    n->solve_failed |= failure != NULL;
    if (failure)
        return NS_OK;
    ns_vector_add(pair->size, 1, n->change, state);
    const double change = root_mean_square(pair, n->change);
    if (isfinite(change))
        *size = change > 0 ? change / speed_scale(n, state) : 0;
    n->has_moved = *size > far && n->problem->iterative; /* a factor soon shows by itself whether it still fits */
    return NS_OK;
}

ns_status ns_newton_converge(ns_newton *n, double convection, double *state, int *steps)
{
    enum { MOST_STEPS = 10 };
    const double rough = 1e-2; /* the error after a step of this size is about its square */
    /* An iteration on a factor gains several digits at once, and one on blocks a fraction of a digit. */
    const ns_newton_task task = {.convection = convection, .forcing = n->problem->iterative ? 1e-2 : 1e-3};
    double before = INFINITY, size = 0;
    for (*steps = 1; *steps <= MOST_STEPS; ++*steps) {
        NS_TRY(ns_newton_step(n, &task, state, &size));
        if (size <= rough)
            return NS_OK;
        /* Without convection the equations are linear, and a large step only mends an inexact solve. */
        if (!isfinite(size) || (size >= before && convection > 0))
            break;
        before = size;
    }
    *steps = 0;
    return NS_OK;
}
