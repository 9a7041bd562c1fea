/* Each step, from the last to the first, solves the dual equation, the paper's (16), for (Z, Y):
 *
 *   <-dZ/dt, v> + a'(U; v, q; Z, Y) = M^t(v, q)   for all v and q,
 *
 * where a' is the derivative of the equations at the primal U, and M^t is the goal's integrand. */
#include "ns/flow/dual.h"

#include "ns/base/thread_watch.h"
#include "ns/flow/mass.h"
#include "ns/flow/system.h"
#include "ns/linalg/vector.h"
#include "ns/physics/functional.h"

#include <math.h>

enum { KEPT = 4 }; /* the solution under way, and those that its first guess is extrapolated from */

/* Of the one solve for the final value. */
static const double final_tolerance = 1e-12;

/* Beyond this growth, rounding in the primal alone would change the goal entirely. */
static const double hopeless_growth = 1e12;

typedef struct run {
    const ns_dual_task *task;
    ns_problem problem;
    ns_system system;
    ns_operator near_walls;
    ns_functional *term;
    ns_timeline timeline;
    ns_probes *probes;    /* [goals] */
    double *gauge, *mean; /* [pressures] in a closed domain */
    double *z[KEPT];      /* [size] the newest first */
    double time[KEPT];    /* that each stands for */
    int known;            /* how many of them were found since the last jump of the goal */
    double *right;        /* [velocities] Z at the step's later end */
    double *goal, *rate, *r, *reaction;
    double *u[2], *wind; /* the primal at the step's two ends, by the parity of the time level */
    double drive, scale; /* the goal's accumulated size, and the Z that one unit of it first caused */
} run;

ns_status ns_reaction_size(const ns_boundary *boundary, int *size)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_pair pair;
    ns_constraints constraints;
    NS_TRY(ns_pair_create(&scratch, boundary->mesh, ns_dual_degree(boundary->c), &pair));
    NS_TRY(ns_constraints_create(&scratch, boundary, &pair, &constraints));
    *size = constraints.dirichlet.count * boundary->mesh->dim;
    return NS_OK;
}

/* The operator on the cells that touch Gamma_D, which is all that the reactions need. */
static ns_status create_near_walls(ns_pool *pool, run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = &r->problem;
    int *cells, count = 0;
    NS_NEW(&scratch, cells, p->mesh->cell_count);
    for (int cell = 0; cell < p->mesh->cell_count; cell++) {
        bool touches = false;
        for (int i = 0; i <= p->mesh->dim; i++)
            touches |= p->constraints.dirichlet.has[ns_space_nodes(&p->pair.velocity, cell)[i]];
        if (touches)
            cells[count++] = cell;
    }
    return ns_operator_create(pool, &p->pair, &p->quadratic, count, cells, p->boundary,
                              ns_cell_rule_degree(p->mesh, p->pair.velocity.element.degree), &r->near_walls);
}

static ns_status prepare(ns_pool *pool, run *r)
{
    const ns_boundary *boundary = r->task->boundary;
    ns_problem *p = &r->problem;
    NS_TRY(ns_problem_create(pool, boundary, ns_dual_degree(boundary->c), p));
    NS_TRY(ns_problem_rank(pool, p));
    NS_TRY(ns_system_create(pool, p, NS_SYSTEM_COUPLED, &r->system));
    NS_TRY(create_near_walls(pool, r));
    NS_TRY(ns_functionals_create(pool, boundary, &p->pair, p->c->goal_count, &r->term));
    NS_TRY(ns_timeline_create(pool, boundary, ns_negligible_in_time, &r->timeline));
    NS_NEW(pool, r->probes, p->c->goal_count);
    for (int i = 0; i < p->c->goal_count; i++) {
        r->probes[i] = (ns_probes){.pool = pool, .timeline = &r->timeline};
        ns_functional_watch(&r->term[i], &r->probes[i]);
    }
    if (boundary->closed) {
        NS_TRY(ns_constraints_gauge(pool, &p->constraints, &r->gauge));
        NS_TRY(ns_assemble_mean(pool, &p->pair.pressure, &r->mean));
    }
    double **vectors[] = {&r->z[0], &r->z[1], &r->z[2], &r->z[3], &r->right, &r->goal,
                          &r->rate, &r->r,    &r->u[0], &r->u[1], &r->wind};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(pool, *vectors[i], p->pair.size);
    NS_NEW(pool, r->reaction, p->constraints.dirichlet.count * p->mesh->dim);
    return NS_OK;
}

/* z(T) = psi^T, the L2 Riesz representer of the final terms. */
static ns_status start(run *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = &r->problem;
    for (int i = 0; i < p->c->goal_count; i++)
        if (p->c->term[i].when == NS_WHEN_FINAL) {
            NS_TRY(ns_functional_update(&r->term[i], p->c->flow.end_time));
            ns_vector_add(p->pair.velocity_size, 1, r->term[i].vector, r->r);
        }
    r->drive = ns_vector_max(p->pair.velocity_size, r->r);
    if (r->drive > 0) {
        ns_mass *mass = NULL;
        NS_TRY(ns_mass_create(&scratch, p, NS_MASS_FREE_VELOCITY, &mass));
        NS_TRY(ns_mass_solve(mass, r->r, final_tolerance, r->right));
    }
    const int last = r->task->series->steps;
    NS_TRY(r->task->primal.read(r->task->primal.context, last, r->u[last % 2]));
    return r->task->dual.write(r->task->dual.context, last, r->right);
}

/* Term i in the middle of the step, or its mean if its weights jump or pulse there. */
static ns_status add_term(run *r, int i, double t0, double t1, double weight)
{
    const ns_time_rule midpoint = {1, (const double[]){0.5}, (const double[]){1}};
    ns_time_rule rule;
    NS_TRY(ns_time_rule_choose(&r->probes[i], t0, t1, &rule));
    rule = ns_time_rule_is_simpson(&rule) ? midpoint : rule;
    for (int q = 0; q < rule.count; q++) {
        NS_TRY(ns_functional_update(&r->term[i], t0 + rule.at[q] * (t1 - t0)));
        ns_vector_add(r->problem.pair.size, weight * rule.weight[q], r->term[i].vector, r->goal);
    }
    return NS_OK;
}

/* The goal's M^t on a step, and a first guess that has the step's boundary values. */
static ns_status set_up_step(run *r, double t0, double t1, double time)
{
    const ns_problem *p = &r->problem;
    double *guess = r->z[KEPT - 1];
    for (int i = KEPT - 1; i > 0; i--) {
        r->z[i] = r->z[i - 1];
        r->time[i] = r->time[i - 1];
    }
    r->z[0] = guess;
    r->time[0] = time;
    /* The first solution after a jump holds the jump's impulse, and is no guide to the later ones. */
    const int used = r->known < 2 ? 1 : NS_MIN(r->known - 1, KEPT - 1);
    for (int i = 1; i <= used; i++) { /* Lagrange extrapolation */
        double weight = 1;
        for (int j = 1; j <= used; j++)
            weight *= j == i ? 1 : (time - r->time[j]) / (r->time[i] - r->time[j]);
        ns_vector_combine(p->pair.size, weight, r->z[i], i > 1, i > 1 ? guess : r->z[i], guess);
    }
    ns_constraints_project(&p->constraints, guess);
    ns_vector_zero(p->pair.size, r->goal);
    for (int i = 0; i < p->c->goal_count; i++) {
        const double weight = ns_term_weight(&p->c->term[i], t0, t1);
        if (weight == 0)
            continue;
        NS_TRY(add_term(r, i, t0, t1, weight));
        if (r->term[i].lift) { /* Z equals the lift in the directions that the constraints fix */
            ns_vector_copy(p->pair.velocity_size, r->term[i].lift, r->r);
            ns_constraints_project(&p->constraints, r->r);
            ns_vector_add(p->pair.velocity_size, -1, r->term[i].lift, r->r);
            ns_vector_add(p->pair.velocity_size, -weight, r->r, guess);
        }
    }
    return NS_OK;
}

/* r->r = the dual operator at Z, with -dZ/dt = form->mass Z + r->rate. */
static void apply_dual(run *r, const ns_operator *op, const ns_form *form)
{
    ns_form with_rate = *form;
    with_rate.rate = r->rate;
    ns_operator_apply(op, &with_rate, r->z[0], r->r);
}

/* In a closed domain the goal sees the pressure only up to its gauge, and Y has zero mean. */
static ns_status solve_for_z(run *r, const ns_form *form, double tolerance)
{
    const ns_pair *pair = &r->problem.pair;
    double *continuity = r->r + pair->velocity_size, *y = r->z[0] + pair->velocity_size;
    apply_dual(r, &r->problem.op, form);
    ns_vector_combine(pair->size, 1, r->goal, -1, r->r, r->r);
    if (r->gauge)
        ns_vector_add(pair->pressure.count, -ns_vector_sum(pair->pressure.count, continuity), r->gauge, continuity);
    NS_TRY(ns_system_correct(&r->system, form, r->r, tolerance, r->z[0]));
    const double mean = r->mean ? ns_vector_dot(pair->pressure.count, r->mean, y) : 0;
    for (int i = 0; r->mean && i < pair->pressure.count; i++)
        y[i] -= mean;
    return NS_OK;
}

/* The dual equation holds for test functions that vanish on Gamma_D. For one that does not, its right side less its
 * left side is the reaction lambda: what a unit change of the boundary value at that node does to the goal. */
static ns_status write_step(run *r, const ns_form *form, int row)
{
    const ns_node_set *dirichlet = &r->problem.constraints.dirichlet;
    const int dim = r->problem.mesh->dim;
    apply_dual(r, &r->near_walls, form);
    for (int i = 0; i < dirichlet->count; i++)
        for (int c = 0; c < dim; c++)
            r->reaction[i * dim + c] = r->goal[dirichlet->node[i] * dim + c] - r->r[dirichlet->node[i] * dim + c];
    NS_TRY(r->task->reaction.write(r->task->reaction.context, row, r->reaction));
    return r->task->dual.write(r->task->dual.context, row, r->z[0]);
}

/* `growth` is the size of Z for each unit of the goal that has driven it so far, over what that was in the first steps.
 */
static ns_status watch_growth(run *r, double t, double k, double *growth)
{
    enum { SETTLING = 4 }; /* steps after a jump of the goal */
    const ns_pair *pair = &r->problem.pair;
    const double size = ns_vector_max(pair->velocity_size, r->z[0]);
    r->drive += k * ns_vector_max(pair->size, r->goal);
    const double ratio = size > 0 ? size / (r->drive > 0 ? r->drive : 1) : size;
    if (r->known <= SETTLING || r->scale == 0)
        r->scale = fmax(r->scale, ratio);
    *growth = r->scale > 0 ? fmax(*growth, ratio / r->scale) : *growth;
    if (isfinite(size) && *growth < hopeless_growth)
        return NS_OK;
    return ns_fail(
        "the dual grows without bound (by %.0e back to t = %g), so no mesh can control this goal: the flow is "
        "chaotic, or rests on an unstable state, or the mesh is far too coarse for it; shorten flow.end_time, disturb "
        "a symmetric flow, or refine the first mesh",
        *growth, t);
}

/* Step n, backward from t_n to t_{n-1}, with -dZ/dt = (Z + theta (Z - Z_later) - right) / k. Z_later is the solution of
 * step n + 1, and `right` is the dual at t_n. The P2 dual is linearised at U^n, and the cubic one in the middle of the
 * step. */
static ns_status step_back(run *r, int n, double *growth)
{
    const ns_problem *p = &r->problem;
    const ns_series *series = r->task->series;
    const int velocities = p->pair.velocity_size;
    const double t0 = series->time[n - 1], t1 = series->time[n], k = t1 - t0;
    const bool second_order = p->pair.velocity.element.degree == 3;
    if (ns_case_stops_at(p->c, t1))
        r->known = 0;
    NS_TRY(r->task->primal.read(r->task->primal.context, n - 1, r->u[(n - 1) % 2]));
    if (second_order)
        ns_vector_combine(p->quadratic.count * p->mesh->dim, 0.5, r->u[0], 0.5, r->u[1], r->wind);
    NS_TRY(set_up_step(r, t0, t1, second_order ? (t0 + t1) / 2 : t0));

    /* theta = 0 is backward Euler. BDF2 restarts with it after each jump of the goal. */
    const double theta = second_order && r->known ? k / (k + ns_series_step(series, n + 1)) : 0;
    const ns_form form = {
        .kind = NS_FORM_ADJOINT, .mass = (1 + theta) / k, .wind = second_order ? r->wind : r->u[n % 2]};
    ns_vector_combine(velocities, -theta / k, r->z[1], -1 / k, r->right, r->rate);
    NS_TRY(solve_for_z(r, &form, p->c->solver.tolerance * k / p->c->flow.end_time));
    ns_vector_combine(velocities, 1 + theta, r->z[0], -theta, r->z[1], r->right);
    r->known++;
    NS_TRY(watch_growth(r, t0, k, growth));
    return write_step(r, &form, n - 1);
}

/* The same equation without dZ/dt. */
static ns_status solve_steady(run *r)
{
    /* Of solver.tolerance. What is left is mostly smooth, and the residual is orthogonal to that. */
    const double share = r->problem.iterative ? 0.1 : 1e-3;
    const ns_form form = {.kind = NS_FORM_ADJOINT, .wind = r->u[0]};
    NS_TRY(r->task->primal.read(r->task->primal.context, 0, r->u[0]));
    NS_TRY(set_up_step(r, 0, r->problem.c->flow.end_time, 0));
    const ns_status failure = solve_for_z(r, &form, share * r->problem.c->solver.tolerance);
    if (!failure || failure == ns_out_of_memory())
        return failure ? failure : write_step(r, &form, 0);
    ns_status_free(failure);
    return ns_fail(
        "the dual's linear solve did not converge, so the mesh is too coarse for this flow, or the flow is at a "
        "bifurcation; give a finer first mesh%s",
        r->problem.iterative ? ", or set solver.method = direct" : "");
}

ns_status ns_dual_solve(const ns_dual_task *task, ns_dual_result *result)
{
    NS_SCOPED ns_pool scratch = {0};
    const int steps = task->series->steps;
    run r = {.task = task};
    *result = (ns_dual_result){.growth = 1};
    if (!task->boundary->c->goal_count)
        return ns_fail("%s has no [goal] section, so there is no error to estimate; add one",
                       task->boundary->c->source.name);
    NS_TRY(prepare(&scratch, &r));
    NS_TRY(task->boundary->c->flow.steady ? solve_steady(&r) : start(&r));
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(task->log);
    ns_thread_watch threads = ns_threads_watch();
    for (int n = steps; n > 0; n--) {
        NS_TRY(step_back(&r, n, &result->growth));
        ns_threads_review(&threads);
        ns_progress_update(&progress, (double)(steps - n + 1) / steps);
    }
    result->counts = ns_solver_count(r.system.solver);
    return NS_OK;
}
