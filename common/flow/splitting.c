/* What the pressure-correction schemes share: the matrices, the Poisson step, the correction of the velocity, and the
 * state at t = 0. */
#include "ns/flow/scheme.h"

#include "slip_matrix.h"

#include "ns/fem/assemble.h"
#include "ns/fem/elimination.h"
#include "ns/linalg/builders.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"
#include "ns/physics/initial.h"

#include <math.h>

const ns_scheme *ns_scheme_of(const ns_case *c)
{
    static const ns_scheme *const schemes[] = {[NS_SCHEME_IPCS] = &ns_scheme_ipcs,
                                               [NS_SCHEME_ROTATIONAL] = &ns_scheme_rotational,
                                               [NS_SCHEME_COUPLED] = &ns_scheme_coupled};
    return schemes[c->time.scheme];
}

const char *ns_scheme_advice(const ns_case *c)
{
    return c->time.scheme == NS_SCHEME_IPCS && !c->flow.steady ? ", or use time.scheme = rotational" : "";
}

static ns_status factorise_poisson(ns_pool *pool, void *splitting)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_splitting *s = splitting;
    const ns_problem *p = s->problem;
    const ns_space *space = &p->pair.pressure;
    bool *first_only;
    NS_NEW(&scratch, first_only, space->count);
    first_only[0] = ns_space_has_first_node(space);
    if (!p->constraints.pinned.whole_count)
        NS_TRY(ns_constraints_gauge(pool, &p->constraints, &s->mean));
    ns_matrix pinned;
    int *order = NULL;
    NS_TRY(ns_assemble_matrix(&scratch, NS_STIFFNESS, space, space, s->mean ? first_only : p->constraints.pinned.has,
                              &pinned));
    NS_TRY(ns_elimination_order(pool, p->rank, space, 1, NULL, &order));
    NS_TRY(ns_factor_create(pool, ns_poisson_kind(p), order, &s->poisson));
    return ns_factor_compute(s->poisson, &pinned);
}

static ns_status create_momentum(ns_pool *pool, void *splitting)
{
    ns_splitting *s = splitting;
    const ns_scheme *scheme = ns_scheme_of(s->problem->c);
    const ns_system_kind split = scheme->explicit_convection ? NS_SYSTEM_CONSTANT : NS_SYSTEM_VELOCITY;
    return ns_system_create(pool, s->problem, scheme->coupled ? NS_SYSTEM_COUPLED : split, &s->momentum);
}

static ns_status create_velocity_mass(ns_pool *pool, void *splitting)
{
    ns_splitting *s = splitting;
    return ns_mass_create(pool, s->problem, NS_MASS_VELOCITY, &s->velocity_mass);
}

static ns_status create_pressure_matrices(ns_pool *pool, void *splitting)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_splitting *s = splitting;
    const ns_space *pressure = &s->problem->pair.pressure, *velocity = &s->problem->pair.velocity;
    NS_TRY(ns_mass_create(pool, s->problem, NS_MASS_PRESSURE, &s->pressure_mass));
    NS_TRY(ns_assemble_matrix(pool, NS_STIFFNESS, pressure, pressure, NULL, &s->laplacian));
    NS_TRY(ns_assemble_matrix(pool, NS_DIVERGENCE, pressure, velocity, NULL, &s->divergence));
    NS_TRY(ns_remove_slip_leak(s->problem->boundary, &s->problem->pair, &s->divergence));
    ns_matrix transposed;
    NS_TRY(ns_assemble_matrix(&scratch, NS_GRADIENT, pressure, velocity, NULL, &transposed));
    return ns_matrix_transpose(pool, &transposed, &s->gradient);
}

ns_status ns_splitting_create(ns_pool *pool, ns_problem *p, ns_splitting *s)
{
    static const ns_builder builders[] = {create_velocity_mass, factorise_poisson, create_momentum,
                                          create_pressure_matrices};
    const ns_space *pressure = &p->pair.pressure;
    *s = (ns_splitting){.problem = p};
    NS_TRY(ns_problem_rank(pool, p));
    NS_NEW(pool, s->r, p->pair.size);
    NS_NEW(pool, s->v, p->pair.size);
    NS_NEW(pool, s->middle, p->pair.size);
    NS_NEW(pool, s->phi, pressure->count);
    NS_NEW(pool, s->div, pressure->count);
    NS_NEW(pool, s->p_work, pressure->count);
    return ns_build_all(pool, ns_team_of(p->mesh), NS_COUNT(builders), builders, s);
}

ns_status ns_splitting_prepare_steps(ns_pool *pool, ns_splitting *s, bool pulsed)
{
    const ns_problem *p = s->problem;
    const ns_scheme *scheme = ns_scheme_of(p->c);
    /* What that leaves is a small part of a step's own error, which the estimate steers if the steps are adaptive. */
    const double of_correction = 1e-3, of_tolerance = 3e-3;
    if (p->c->time.adaptive)
        ns_solver_relax(s->momentum.solver, of_correction, of_tolerance * p->c->solver.tolerance);
    if (scheme->coupled && p->boundary->closed) {
        NS_TRY(ns_constraints_gauge(pool, &p->constraints, &s->gauge));
        NS_TRY(ns_assemble_mean(pool, &p->pair.pressure, &s->volumes));
    }
    if (scheme->coupled)
        return NS_OK;
    if (pulsed && !p->boundary->closed && !scheme->pins_open_pressure)
        NS_TRY(ns_open_projection_create(pool, p, &s->divergence, &s->open));
    return ns_splitting_prepare_outlets(pool, s);
}

double ns_step_tolerance(const ns_case *c, double k)
{
    /* Of solver.tolerance, for all the steps together. The primal's solves are tighter than the dual's, because their
     * error is in the goal, and the dual's only in the estimate. */
    const double primal_share = 1e-2;
    return primal_share * c->solver.tolerance * k / c->flow.end_time;
}

/* dU/dt = (U^n - U^{n-1}) / tau - omega^2 / (1 + omega) (U^{n-1} - U^{n-2}) / k, where omega is the ratio of the steps.
 */
double ns_bdf2_rate(int velocities, const ns_step *step, double *rate)
{
    const double omega = step->k_before > 0 ? step->k / step->k_before : 0;
    const double tau = step->k * (1 + omega) / (1 + 2 * omega), lag = omega * omega / (1 + omega) / step->k;
    ns_vector_combine(velocities, 1 / tau, step->next, -1 / tau - lag, step->now, rate);
    ns_vector_add(velocities, lag, step->before, rate);
    return tau;
}

ns_status ns_splitting_guess(const ns_splitting *s, const ns_step *step)
{
    const ns_pair *pair = &s->problem->pair;
    const double omega = step->k_before > 0 ? step->k / step->k_before : 0;
    ns_vector_combine(pair->velocity_size, 1 + omega, step->now, -omega, step->before, step->next);
    ns_vector_copy(pair->pressure.count, step->now + pair->velocity_size, step->next + pair->velocity_size);
    return ns_constraints_impose(&s->problem->constraints, step->end, step->next);
}

/* Makes b a right-hand side of the Poisson problem: zero where the solution is pinned, and with zero sum if the problem
 * is singular. That removes the net flux that interpolated boundary data leave. */
static void make_solvable(const ns_splitting *s, double *b)
{
    const ns_node_set *pinned = &s->problem->constraints.pinned;
    for (int i = 0; i < pinned->count; i++)
        b[pinned->node[i]] = 0;
    if (s->mean) {
        ns_vector_add(s->laplacian.rows, -ns_spread_sum(&s->laplacian.by_row, b), s->mean, b);
        if (ns_space_has_first_node(&s->problem->pair.pressure))
            b[0] = 0;
    }
}

void ns_splitting_solve_increment(ns_splitting *s, double tau, const double *tentative)
{
    const int n = s->laplacian.rows;
    const bool *pinned = s->problem->constraints.pinned.has;
    bool lifted = false;
    for (int i = 0; i < n; i++) {
        s->phi[i] = pinned[i] ? s->phi[i] : 0;
        lifted |= s->phi[i] != 0;
    }
    lifted = ns_team_any(ns_team_of(s->problem->mesh), lifted);
    ns_matrix_apply(&s->divergence, 1, tentative, s->div);
    if (lifted)
        ns_matrix_apply(&s->laplacian, 1, s->phi, s->p_work);
    ns_vector_combine(n, -1 / tau, s->div, -1, lifted ? s->p_work : s->phi, s->p_work);
    if (s->open) {
        ns_open_projection_solve(s->open, s->p_work);
    } else {
        make_solvable(s, s->p_work);
        ns_factor_solve(s->poisson, 1, s->p_work, s->p_work);
    }
    ns_vector_add(n, 1, s->p_work, s->phi);
}

/* Step 3, the paper's (6): <U^n, v> = <U*, v> - tau <grad phi, v>. */
ns_status ns_splitting_correct_velocity(ns_splitting *s, double tau, double tolerance, double *velocity)
{
    ns_matrix_apply(&s->gradient, 1, s->phi, s->r);
    if (s->open)
        ns_open_projection_mend(s->open, &s->gradient, s->r);
    /* The correction is far smaller than the velocity, and the next step mends what is left of its error. */
    const double slack = 1e3, loosest = 1e-4, tightest = 1e-13;
    NS_TRY(ns_mass_solve(s->velocity_mass, s->r, fmax(fmin(slack * tolerance, loosest), tightest), s->v));
    ns_vector_add(s->gradient.rows, -tau, s->v, velocity);
    return NS_OK;
}

void ns_splitting_level_pressure(const ns_splitting *s, double *pressure)
{
    const double mean = s->mean ? ns_spread_dot(&s->laplacian.by_row, s->mean, pressure) : 0;
    for (int i = 0; s->mean && i < s->laplacian.rows; i++)
        pressure[i] -= mean;
}

/* Tolerances of the initial pressure, and of the solves with the mass matrix inside each of its iterations. */
static const double start_tolerance = 1e-6, inner_tolerance = 1e-9;

typedef struct schur {
    ns_splitting *splitting;
    ns_status status;
} schur;

/* The divergence of the acceleration that a pressure causes. */
static void apply_schur(void *context, const double *pressure, double *y)
{
    schur *c = context;
    ns_splitting *s = c->splitting;
    ns_matrix_apply(&s->gradient, 1, pressure, s->r);
    if (!c->status)
        c->status = ns_mass_solve(s->velocity_mass, s->r, inner_tolerance, s->v);
    ns_matrix_apply(&s->divergence, 1, s->v, y);
    make_solvable(s, y);
}

static void apply_poisson(void *context, const double *b, double *x)
{
    ns_factor_solve(context, 1, b, x);
}

/* The pressure that keeps dU/dt free of divergence at t = 0, by GMRES on the Schur complement B inv(M) G.
 *
 * The viscous stress of a `rough` velocity grows without bound as cells shrink, and is gone within a viscous time of
 * theirs. Its pressure would act for the whole first step, so it is left out. */
static ns_status find_consistent_pressure(ns_splitting *s, bool rough, double *state)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_problem *p = s->problem;
    const int velocities = p->pair.velocity_size, pressures = p->pair.pressure.count;
    /* dg/dt on the walls, by a difference just after t = 0, where data that start with a jump are smooth. */
    const double difference_share = 1e-4, dt = difference_share * fmin(p->c->time.step, p->c->flow.end_time);
    double *rate;
    NS_NEW(&scratch, rate, velocities);
    NS_TRY(ns_constraints_impose(&p->constraints, 2 * dt, rate));
    ns_vector_zero(velocities, s->v);
    NS_TRY(ns_constraints_impose(&p->constraints, dt, s->v));
    ns_vector_combine(velocities, 1 / dt, rate, -1 / dt, s->v, rate);
    NS_TRY(ns_constraints_pin(&p->constraints, 0, state + velocities));
    ns_splitting_add_rises(s, state, state + velocities);
    ns_form residual;
    NS_TRY(ns_residual_form(p, 0, rate, &residual));
    ns_fluid inviscid = p->c->flow;
    inviscid.viscosity = 0;
    residual.fluid = rough ? &inviscid : NULL;
    ns_operator_apply(&p->op, &residual, state, s->r);
    NS_TRY(ns_mass_solve(s->velocity_mass, s->r, inner_tolerance, s->v));
    ns_vector_add(velocities, 1, s->v, rate);
    ns_matrix_apply(&s->divergence, 1, rate, s->div);
    make_solvable(s, s->div);

    enum { ITERATIONS = 100 };
    schur context = {s, NS_OK};
    const ns_krylov_task task = {{apply_schur, &context},
                                 {apply_poisson, s->poisson},
                                 NULL,
                                 start_tolerance * sqrt(ns_spread_dot(&p->pair.pressures, s->div, s->div)),
                                 ITERATIONS};
    ns_krylov *krylov = NULL;
    ns_krylov_result result;
    NS_TRY(ns_krylov_create(&scratch, &p->pair.pressures, ITERATIONS, &krylov));
    NS_TRY(ns_krylov_solve(krylov, &task, s->div, s->phi, &result));
    /* A mesh with a spurious pressure mode has no such pressure. This is only a start, whose error the estimate sees in
     * the first steps' residual, so the Poisson equation's pressure serves. */
    if (!result.converged) {
        ns_vector_zero(pressures, s->phi);
        ns_splitting_solve_increment(s, 1, rate);
    }
    ns_vector_add(pressures, 1, s->phi, state + velocities);
    return context.status;
}

ns_status ns_splitting_start(ns_splitting *s, double *state, bool *rough)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = s->problem;
    double(*x)[3] = NULL, *pressure = state + p->pair.velocity_size;
    NS_TRY(ns_space_positions(&scratch, &p->pair.velocity, &x));
    ns_vector_zero(p->pair.size, state);
    NS_TRY(ns_initial_velocity(&p->constraints, state, rough));
    ns_constraints_slip(&p->constraints, state);
    ns_constraints_clear_copies(&p->constraints, state);
    for (int i = 0; i < p->op.outlets.count; i++)
        state[p->pair.size + i] = p->op.outlets.resistance[i] * ns_outflow(&p->op.outlets, i, state);
    const bool has_pressure = p->c->flow.initial_pressure && !p->c->flow.initial_state;
    for (int node = 0; has_pressure && node < p->pair.pressure.count; node++)
        NS_TRY(ns_expression_evaluate(p->c->flow.initial_pressure, x[node], 0, pressure + node));
    if (!has_pressure)
        NS_TRY(find_consistent_pressure(s, *rough, state));
    ns_splitting_level_pressure(s, pressure);
    return NS_OK;
}
