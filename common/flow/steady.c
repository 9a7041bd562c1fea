#include "ns/flow/steady.h"

#include "continuation.h"

#include "ns/case/initial_state.h"
#include "ns/flow/backflow.h"
#include "ns/linalg/vector.h"
#include "ns/physics/functional.h"
#include "ns/physics/initial.h"

#include <math.h>

typedef struct run {
    ns_problem problem;
    ns_newton newton;
    ns_functional *term; /* [terms] */
    double *residual;    /* [size] work */
    double *earlier;     /* [quantities] before the last of Newton's steps */
    ns_steady *result;
} run;

/* In a closed domain the pressure has mean zero, or on the walls that have a pressure, the mean of that. */
static ns_status level_pressure(const run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = &r->problem;
    const int pressures = p->pair.pressure.count;
    double *gauge = NULL, *data, *pressure = r->result->state + p->pair.velocity_size;
    if (!p->boundary->closed)
        return NS_OK;
    NS_NEW(&scratch, data, pressures);
    NS_TRY(ns_constraints_gauge(&scratch, &p->constraints, &gauge));
    return ns_constraints_level(&p->constraints, gauge, 0, data, pressure);
}

/* Sets the goal and the monitors of the series. */
static ns_status evaluate_terms(run *r)
{
    const ns_problem *p = &r->problem;
    ns_series *series = &r->result->series;
    NS_TRY(level_pressure(r));
    NS_TRY(ns_residual(&r->problem, 0, r->result->state, NULL, r->residual));
    ns_vector_zero(series->columns, series->value);
    for (int i = 0; i < p->c->term_count; i++) {
        double *value = &series->value[p->c->term[i].quantity];
        *value += ns_spread_dot(&p->pair.all, r->term[i].vector, r->result->state);
        if (r->term[i].lift)
            *value += ns_spread_dot(&p->pair.velocities, r->term[i].lift, r->residual);
    }
    return NS_OK;
}

/* Of the quantities in the last step, each over its tolerance. */
static double largest_change(const run *r)
{
    const ns_case *c = r->problem.c;
    const double *value = r->result->series.value;
    double largest = 0;
    for (int q = 0; q < c->quantity_count; q++)
        largest = fmax(largest, fabs(value[q] - r->earlier[q]) / ns_quantity_tolerance(&c->quantity[q], value[q]));
    return largest;
}

/* Takes Newton's steps from a rough solution until what they leave is far below both the flow and the goal's tolerance,
 * or is rounding. The estimate counts that remainder in E_c. */
static ns_status polish(run *r)
{
    enum { MOST_STEPS = 10 };
    const ns_problem *p = &r->problem;
    /* The error that may be left: of the velocity, for each unit of solver.tolerance; and of the goal's tolerance.
     * Digits are cheap with a factor at hand. */
    const double of_flow = p->iterative ? 1e-2 : 1e-7, of_tolerance = 1e-2;
    /* Steps that stop shrinking below this size have met rounding, and above it have lost the solution. */
    const double settled = 1e-5;
    const ns_newton_task task = {.convection = 1, .forcing = p->iterative ? 1e-2 : 1e-4};
    double before = INFINITY, size = 0;
    NS_TRY(evaluate_terms(r));
    for (int step = 0; step < MOST_STEPS; step++) {
        ns_vector_copy(p->c->quantity_count, r->result->series.value, r->earlier);
        NS_TRY(ns_newton_step(&r->newton, &task, r->result->state, &size));
        NS_TRY(evaluate_terms(r));
        if (size >= before)
            break;
        /* What is left, over this step: by the inexact solve, by the nonlinearity, or as it was for the step before. */
        const double left = fmax(fmax(task.forcing, sqrt(size)), size / before);
        if (left * size <= of_flow * p->c->solver.tolerance && left * largest_change(r) <= of_tolerance)
            return NS_OK;
        before = size;
    }
    r->result->solved = (isfinite(size) ? size : before) <= settled; /* a failed linear solve has moved nothing */
    return NS_OK;
}

/* From a state that is near a solution, it is hoped. */
static ns_status solve_from(run *r, const double *guess)
{
    const ns_problem *p = &r->problem;
    double *state = r->result->state;
    int steps = 0;
    ns_vector_copy(p->pair.size, guess, state);
    NS_TRY(ns_constraints_impose(&p->constraints, 0, state));
    NS_TRY(ns_newton_converge(&r->newton, 1, state, &steps));
    r->result->solved = steps > 0;
    if (r->result->solved)
        return NS_OK;
    ns_vector_copy(p->pair.size, guess, state);
    NS_TRY(ns_constraints_impose(&p->constraints, 0, state));
    return ns_continue_in_pseudo_time(&r->newton, state, &r->result->solved);
}

static ns_status solve_from_rest(run *r)
{
    const ns_problem *p = &r->problem;
    ns_steady *result = r->result;
    ns_vector_zero(p->pair.size, result->state);
    NS_TRY(ns_constraints_impose(&p->constraints, 0, result->state));
    NS_TRY(ns_continue_in_reynolds(&r->newton, result->state, &result->reached));
    result->solved = result->reached == 1;
    if (result->solved || result->reached < 0)
        return NS_OK;
    return ns_continue_in_pseudo_time(&r->newton, result->state, &result->solved);
}

static ns_status prepare(ns_pool *pool, ns_pool *scratch, const ns_boundary *boundary, bool has_guess, run *r)
{
    const ns_case *c = boundary->c;
    ns_problem *p = &r->problem;
    ns_series *series = &r->result->series;
    NS_TRY(ns_problem_create(scratch, boundary, 2, p));
    /* Without a guess there are many solves, far from a solution, which a factor takes better. */
    p->iterative &= has_guess || !p->may_factorise || boundary->mesh->dim == 3;
    NS_TRY(ns_problem_rank(scratch, p));
    NS_TRY(ns_newton_create(scratch, p, &r->newton));
    NS_TRY(ns_functionals_create(scratch, boundary, &p->pair, c->term_count, &r->term));
    NS_NEW(scratch, r->residual, p->pair.size);
    NS_NEW(pool, r->result->state, p->pair.size);
    series->columns = c->quantity_count;
    NS_NEW(scratch, r->earlier, series->columns);
    NS_NEW(pool, series->time, 1);
    NS_NEW(pool, series->residual, 1);
    NS_NEW(pool, series->value, series->columns);
    series->result = series->value;
    series->time[0] = c->constants.time;
    return NS_OK;
}

static ns_status warn_of_backflow(const run *r, const ns_log *log)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_backflow *backflow = NULL;
    NS_TRY(ns_backflow_create(&scratch, &r->problem, &backflow));
    ns_backflow_warn(backflow, log, r->problem.c->constants.time, r->result->state);
    return NS_OK;
}

ns_status ns_steady_solve(ns_pool *pool, const ns_boundary *boundary, const ns_log *log, const double *guess,
                          ns_steady *result)
{
    NS_SCOPED ns_pool scratch = {0};
    const bool has_initial = !ns_starts_at_rest(boundary->c);
    run r = {.result = result};
    *result = (ns_steady){0};
    double mismatch = 0; /* a small one gets its caveat from the estimate */
    NS_TRY(ns_boundary_check_flux(boundary, 0, &mismatch));
    NS_TRY(prepare(pool, &scratch, boundary, guess != NULL, &r));
    if (!guess && has_initial) {
        double *state;
        bool rough = false;
        NS_NEW(&scratch, state, r.problem.pair.size);
        NS_TRY(ns_initial_velocity(&r.problem.constraints, state, &rough));
        guess = state;
    }
    if (guess)
        NS_TRY(solve_from(&r, guess));
    if (result->solved)
        NS_TRY(polish(&r));
    if (!result->solved) {
        NS_TRY(solve_from_rest(&r));
        if (result->solved)
            NS_TRY(polish(&r));
        if (result->solved && has_initial)
            ns_warn(log,
                    "Newton's method did not converge from the initial velocity or the level before, so this is the "
                    "steady flow that is reached from rest");
    }
    result->counts = ns_solver_count(r.newton.system.solver);
    result->solve_failed = r.newton.solve_failed;
    return result->solved ? warn_of_backflow(&r, log) : NS_OK;
}
