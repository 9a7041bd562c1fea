/* A block triangle of approximate inverses: of the velocity block F, and of the pressure's Schur complement S.
 *
 * In a time step F is nearly mass + Laplacian, and S is Cahouet and Chabard's:
 *
 *   inv(S) = 2 viscosity inv(M_p) + mass inv(K_p).
 *
 * In a steady flow convection counts in both. F then gets transport_cycle.h, and S the pressure convection-diffusion of
 * Kay, Loghin and Wathen, with Elman and Tuminaro's term at inflows. That adds inv(K_p) N_p inv(M_p), where N_p is
 * convection in the pressure's space; the adjoint has the transpose. */
#include "ns/flow/system.h"

#include "helmholtz_cycle.h"
#include "transport_cycle.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/multigrid.h"
#include "ns/linalg/vector.h"

#include <math.h>

/* The condition numbers of the scaled mass matrices of the pressure, and the Chebyshev steps that invert them roughly.
 */
static const double linear_mass_range = 6, quadratic_mass_range = 20;
enum { LINEAR_MASS_STEPS = 3, QUADRATIC_MASS_STEPS = 5 };

/* As in ns_preconditioner. A steady solve takes more iterations, and restarts cost it more. */
enum { BUILD_COST = 40, RESTART = 50, STEADY_RESTART = 120 };

typedef struct blocks {
    const ns_system *system;
    ns_helmholtz_cycle *velocity, *laplacian;
    ns_transport_cycle *transport; /* in place of `velocity`, in a steady flow */
    ns_pool numeric;               /* holds N_p */
    ns_matrix pressure_mass, pressure_convection;
    ns_multigrid *mass_inverse;
    bool *grounded;             /* [pressures] where the Laplacian has a zero Dirichlet value */
    double *laplacian_diagonal; /* [pressures] */
    double *mean;               /* [pressures] weights of the mean, for a steady flow in a closed domain; or NULL */
    double *x, *y;              /* [size] work; the velocities of x stay zero */
} blocks;

static void release(void *context)
{
    ns_pool_clear(&((blocks *)context)->numeric);
}

static bool is_adjoint(const blocks *b)
{
    return b->system->form.kind == NS_FORM_ADJOINT;
}

/* diagonal[velocities] receives F's. */
static ns_status build_velocity(blocks *b, double *diagonal)
{
    const ns_problem *p = b->system->problem;
    const ns_form *form = &b->system->form;
    /* The symmetric stress is the Laplacian plus grad div, which adds 1 / dim on average. */
    const double diffusion = p->c->flow.viscosity * (1 + 1.0 / p->mesh->dim);
    if (!b->transport)
        return ns_helmholtz_cycle_update(b->velocity, form->mass, diffusion, diagonal);
    const ns_transport velocity = {form->mass, diffusion, &p->quadratic, form->wind, .transposed = is_adjoint(b)};
    const ns_transport pressure = {0, 0, &p->quadratic, form->wind, .inflow_term = true, .transposed = is_adjoint(b)};
    ns_pool_clear(&b->numeric);
    NS_TRY(ns_assemble_transport(&b->numeric, &p->pair.pressure, NULL, &pressure, &b->pressure_convection));
    return ns_transport_cycle_update(b->transport, velocity, diagonal);
}

static ns_status build(void *context, double *weight)
{
    blocks *b = context;
    const ns_problem *p = b->system->problem;
    const int dim = p->mesh->dim, velocities = p->pair.velocity_size;
    double greatest = 0;
    NS_TRY(build_velocity(b, weight));
    for (int i = 0; i < velocities; i++) {
        weight[i] = p->constraints.dirichlet.has[i / dim] ? 0 : 1 / sqrt(fabs(weight[i]));
        greatest = fmax(greatest, weight[i]);
    }
    for (int i = 0; i < p->constraints.dirichlet.count * dim; i++)
        weight[p->constraints.dirichlet.node[i / dim] * dim + i % dim] = greatest > 0 ? greatest : 1;
    for (int i = 0; i < b->system->size - velocities; i++)
        weight[velocities + i] = sqrt(2 * p->c->flow.viscosity / *ns_matrix_diagonal(&b->pressure_mass, i) +
                                      (b->grounded[i] ? 0 : b->system->form.mass / b->laplacian_diagonal[i]));
    return NS_OK;
}

/* x = inv(K_p) rhs. It overwrites rhs. */
static void solve_laplacian(const blocks *b, double *rhs, double *x)
{
    const int n = b->pressure_mass.rows;
    if (b->mean)
        ns_vector_add(n, -ns_vector_sum(n, rhs), b->mean, rhs);
    for (int i = 0; i < n; i++)
        rhs[i] = b->grounded[i] ? 0 : rhs[i];
    ns_helmholtz_cycle_apply(b->laplacian, rhs, x);
    const double mean = b->mean ? ns_vector_dot(n, b->mean, x) : 0;
    for (int i = 0; b->mean && i < n; i++)
        x[i] -= mean;
}

/* x = inv(S) r */
static void apply_schur(const blocks *b, const double *r, double *x)
{
    const ns_problem *p = b->system->problem;
    const int n = b->pressure_mass.rows;
    const double mass = b->system->form.mass, viscous = 2 * p->c->flow.viscosity;
    double *rhs = b->y + p->pair.velocity_size, *part = b->x + p->pair.velocity_size;
    if (b->transport && !is_adjoint(b)) {
        ns_multigrid_apply(b->mass_inverse, r, part);
        ns_matrix_apply(&b->pressure_convection, 1, part, rhs);
        ns_vector_add(n, mass, r, rhs);
        solve_laplacian(b, rhs, x);
        ns_vector_add(n, viscous, part, x);
        return;
    }
    ns_vector_copy(n, r, rhs);
    solve_laplacian(b, rhs, x);
    if (b->transport) {
        ns_matrix_apply(&b->pressure_convection, 1, x, rhs);
        ns_vector_combine(n, 1, r, 1 / viscous, rhs, rhs);
    }
    ns_multigrid_apply(b->mass_inverse, b->transport ? rhs : r, part);
    ns_vector_combine(n, mass, x, viscous, part, x);
}

static void apply(void *context, const double *r, double *x)
{
    const blocks *b = context;
    const ns_problem *p = b->system->problem;
    const int velocities = p->pair.velocity_size, pressures = b->system->size - velocities;
    if (pressures) {
        apply_schur(b, r + velocities, x + velocities);
        /* That pressure's force goes to the right side. The adjoint has it with the other sign. */
        ns_vector_copy(pressures, x + velocities, b->x + velocities);
        ns_operator_apply(&p->op, &(ns_form){.kind = NS_FORM_INCOMPRESSIBILITY}, b->x, b->y);
        ns_vector_combine(velocities, 1, r, is_adjoint(b) ? 1 : -1, b->y, b->y);
        ns_constraints_project(&p->constraints, b->y);
        r = b->y;
    }
    if (b->transport)
        ns_transport_cycle_apply(b->transport, r, x);
    else
        ns_helmholtz_cycle_apply(b->velocity, r, x);
    ns_constraints_project(&p->constraints, x);
}

static ns_status create_schur(ns_pool *pool, blocks *b)
{
    const ns_problem *p = b->system->problem;
    const ns_space *space = &p->pair.pressure;
    NS_NEW(pool, b->grounded, space->count);
    b->grounded[0] = p->boundary->closed;
    for (int f = 0; f < p->mesh->facet_count; f++) {
        int nodes[NS_MAX_NODES];
        const int count = p->boundary->open[f] ? ns_space_facet_nodes(space, f, nodes, NULL) : 0;
        for (int i = 0; i < count; i++)
            b->grounded[nodes[i]] = true;
    }
    NS_TRY(ns_helmholtz_cycle_create(pool, p, space, b->grounded, 1, &b->laplacian));
    NS_NEW(pool, b->laplacian_diagonal, space->count);
    NS_TRY(ns_helmholtz_cycle_update(b->laplacian, 0, 1, b->laplacian_diagonal));
    if (b->transport && p->boundary->closed)
        NS_TRY(ns_assemble_mean(pool, space, &b->mean));
    NS_TRY(ns_assemble_matrix(pool, NS_MASS, space, space, NULL, &b->pressure_mass));
    const bool linear = space->element.degree == 1;
    const ns_multigrid_levels levels = {.fine = &b->pressure_mass,
                                        .components = 1,
                                        .smoothing = linear ? LINEAR_MASS_STEPS : QUADRATIC_MASS_STEPS,
                                        .range = linear ? linear_mass_range : quadratic_mass_range};
    NS_TRY(ns_multigrid_create(pool, &levels, &b->mass_inverse));
    NS_NEW(pool, b->x, b->system->size);
    NS_NEW(pool, b->y, b->system->size);
    return ns_multigrid_update(b->mass_inverse);
}

ns_status ns_block_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner)
{
    const ns_problem *p = system->problem;
    blocks *b;
    NS_NEW(pool, b, 1);
    NS_TRY(ns_pool_defer(pool, release, b));
    b->system = system;
    if (p->c->flow.steady)
        NS_TRY(ns_transport_cycle_create(pool, p, &b->transport));
    else
        NS_TRY(ns_helmholtz_cycle_create(pool, p, &p->pair.velocity, p->constraints.dirichlet.has, p->mesh->dim,
                                         &b->velocity));
    if (system->kind == NS_SYSTEM_COUPLED)
        NS_TRY(create_schur(pool, b));
    *preconditioner = (ns_preconditioner){
        build, {apply, b}, false, .cost = BUILD_COST, .restart = b->transport ? STEADY_RESTART : RESTART};
    return NS_OK;
}
