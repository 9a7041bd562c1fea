/* For the Jacobian of a steady flow, and its adjoint: a two-level cycle on the velocity and the pressure together.
 *
 * First a block triangle removes the errors that vary from node to node. Both its blocks are local:
 * velocity_smoother.h, and for the Schur complement the pressure's mass matrix over an effective viscosity. Then
 * coarse_correction.h removes the smooth errors. So the iterations do not grow as the mesh is refined, and they depend
 * on the Reynolds number of the cells more than on that of the flow. */
#include "ns/flow/system.h"

#include "coarse_correction.h"
#include "pressure_mass.h"
#include "velocity_smoother.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/triangle.h"
#include "ns/linalg/vector.h"
#include "pressure_force.h"

#include <math.h>

/* As in ns_preconditioner. A restart loses much here. A solve that several cycles do not finish is on a mesh that is
 * far too coarse for its flow, and is given up if there is another way. */
enum { BUILD_COST = 40, RESTART = 120, MOST_CYCLES = 4 };

/* The effective viscosity has this share of |w| h. It is empirical, from a cavity and a step at Re near 1000. */
static const double convective_share = 0.3;

typedef struct cycle {
    const ns_system *system;
    ns_velocity_smoother *velocity;
    ns_pressure_mass mass;
    ns_coarse_correction *coarse;
    double *root_viscosity; /* [pressures] of the effective one */
    ns_triangle *triangle;
    double *r; /* [size] work */
} cycle;

/* What resists a pressure that varies from node to node: 2 viscosity + share (|w| h + mass h^2), for nodes h apart. */
static double effective_viscosity(const cycle *c, int cell)
{
    const ns_problem *p = c->system->problem;
    const int degree = p->pair.pressure.element.degree;
    ns_point centre;
    ns_density wind;
    ns_cell_centre(p->mesh, cell, &centre);
    ns_evaluate_state(&(ns_pair){.mesh = p->mesh, .velocity = p->quadratic}, &centre, c->system->form.wind, &wind);
    double rate = c->system->form.mass, inverse_h2 = 0;
    for (int i = 0; i <= p->mesh->dim; i++) {
        rate += degree * fabs(ns_dot3(centre.gradient[i], wind.velocity));
        inverse_h2 += degree * degree * ns_dot3(centre.gradient[i], centre.gradient[i]);
    }
    return 2 * p->c->flow.viscosity + convective_share * rate / inverse_h2;
}

static void find_viscosities(const cycle *c)
{
    const ns_space *space = &c->system->problem->pair.pressure;
    double *cells = c->r; /* at each node */
    ns_vector_zero(space->count, cells);
    ns_vector_zero(space->count, c->root_viscosity);
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        const double viscosity = effective_viscosity(c, cell);
        for (int i = 0; i < space->element.count; i++) {
            c->root_viscosity[ns_space_nodes(space, cell)[i]] += viscosity;
            cells[ns_space_nodes(space, cell)[i]]++;
        }
    }
    for (int node = 0; node < space->count; node++)
        c->root_viscosity[node] = ns_node_is_copy(space, node) ? 1 : sqrt(c->root_viscosity[node] / cells[node]);
    ns_sharing_update(space->sharing, sizeof *c->root_viscosity, c->root_viscosity);
}

static ns_status build(void *context, double *weight)
{
    const cycle *c = context;
    const ns_pair *pair = &c->system->problem->pair;
    NS_TRY(ns_velocity_smoother_update(c->velocity, &c->system->form, weight));
    find_viscosities(c);
    for (int i = 0; i < pair->velocity_size; i++)
        weight[i] = 1 / sqrt(fabs(weight[i]));
    for (int i = 0; i < pair->pressure.count; i++)
        weight[pair->velocity_size + i] = c->root_viscosity[i] / sqrt(*ns_matrix_diagonal(&c->mass.matrix, i));
    return ns_coarse_correction_update(c->coarse, &c->system->form);
}

static void solve_velocity(void *context, const double *b, double *x)
{
    const cycle *c = context;
    ns_velocity_smoother_apply(c->velocity, b, x);
    ns_constraints_project(&c->system->problem->constraints, x);
}

static void solve_pressure(void *context, const double *b, double *x)
{
    const cycle *c = context;
    const int pressures = c->system->problem->pair.pressure.count;
    ns_vector_multiply(pressures, c->root_viscosity, b, c->r);
    ns_multigrid_apply(c->mass.inverse, c->r, x);
    ns_vector_multiply(pressures, c->root_viscosity, x, x);
}

static void apply(void *context, const double *b, double *x)
{
    const cycle *c = context;
    const ns_problem *p = c->system->problem;
    ns_triangle_apply(c->triangle, b, x);
    ns_operator_apply(&p->op, &c->system->form, x, c->r);
    ns_vector_combine(p->pair.size, 1, b, -1, c->r, c->r);
    ns_constraints_project(&p->constraints, c->r);
    ns_coarse_correction_apply(c->coarse, c->r, c->r);
    ns_vector_add(p->pair.size, 1, c->r, x);
}

ns_status ns_steady_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner)
{
    const ns_problem *p = system->problem;
    cycle *c;
    NS_NEW(pool, c, 1);
    c->system = system;
    NS_TRY(ns_velocity_smoother_create(pool, p, &c->velocity));
    NS_TRY(ns_pressure_mass_create(pool, &p->pair.pressure, &c->mass));
    NS_TRY(ns_coarse_correction_create(pool, p, &c->coarse));
    NS_NEW(pool, c->root_viscosity, p->pair.pressure.count);
    NS_NEW(pool, c->r, p->pair.size);
    ns_triangle_blocks parts = {p->pair.velocities, p->pair.pressures, .inverse = {solve_velocity, c},
                                .schur_inverse = {solve_pressure, c}};
    NS_TRY(ns_pressure_force_create(pool, system, &parts.coupling));
    NS_TRY(ns_triangle_create(pool, &parts, &c->triangle));
    *preconditioner = (ns_preconditioner){build,
                                          {apply, c},
                                          .cost = BUILD_COST,
                                          .restart = RESTART,
                                          .most_cycles = p->may_give_up || p->may_factorise ? MOST_CYCLES : 0};
    return NS_OK;
}
