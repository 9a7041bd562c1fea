/* For time steps. Velocities: one two-level cycle on mass + Laplacian for each component. Pressures: Cahouet and
 * Chabard's inv(S) = 2 viscosity inv(M_p) + mass inv(K_p). The two are joined as a block triangle. */
#include "ns/flow/system.h"

#include "pressure_mass.h"
#include "slip_matrix.h"

#include "ns/fem/assemble.h"
#include "ns/fem/elimination.h"
#include "ns/linalg/multigrid.h"
#include "ns/linalg/triangle.h"
#include "ns/linalg/vector.h"
#include "pressure_force.h"

#include <math.h>

/* The smoother damps the eigenvalues within this factor of the largest: those that linear elements cannot show. */
static const double quadratic_range = 8, cubic_range = 20;

/* As in ns_preconditioner. */
enum { BUILD_COST = 40, RESTART = 50 };

/* The symmetric stress is the Laplacian plus grad div, which adds 1 / dim on average. */
static double stress_factor(int dim)
{
    return 1 + 1.0 / dim;
}

/* a M + b K on one space. */
typedef struct helmholtz {
    ns_matrix sum;
    double *mass, *stiffness; /* values on the same pattern */
} helmholtz;

typedef struct cycle {
    helmholtz fine, coarse;
    ns_matrix prolongation;
    ns_multigrid *multigrid;
} cycle;

typedef struct blocks {
    const ns_system *system;
    cycle velocity, laplacian;
    ns_pressure_mass mass;
    bool *grounded; /* [pressures] where the Laplacian has a zero Dirichlet value */
    double *x, *y;  /* [pressures] work */
    ns_triangle *triangle;
} blocks;

/* `walls` is NULL for a pressure. */
static ns_status create_helmholtz(ns_pool *pool, const ns_space *space, const bool *dirichlet, const ns_boundary *walls,
                                  helmholtz *h)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_matrix stiffness;
    NS_TRY(ns_assemble_matrix(pool, NS_MASS, space, space, dirichlet, &h->sum));
    NS_TRY(ns_assemble_matrix(&scratch, NS_STIFFNESS, space, space, dirichlet, &stiffness));
    if (walls)
        NS_TRY(ns_add_slip_friction(walls, space, dirichlet, 1 / stress_factor(space->mesh->dim), &stiffness));
    const int64_t entries = h->sum.start[h->sum.rows];
    NS_NEW(pool, h->mass, entries);
    NS_NEW(pool, h->stiffness, entries);
    for (int64_t e = 0; e < entries; e++) {
        h->mass[e] = h->sum.value[e];
        h->stiffness[e] = stiffness.value[e];
    }
    return NS_OK;
}

static ns_status couple_helmholtz(ns_pool *pool, const ns_constraints *k, helmholtz *h)
{
    const helmholtz scalar = *h;
    NS_TRY(ns_couple_by_slip(pool, k, &scalar.sum, scalar.mass, NULL, &h->sum));
    h->mass = h->sum.value;
    NS_TRY(ns_couple_by_slip(pool, k, &scalar.sum, scalar.stiffness, NULL, &h->sum));
    h->stiffness = h->sum.value;
    NS_NEW(pool, h->sum.value, h->sum.start[h->sum.rows]);
    return NS_OK;
}

static ns_status create_cycle(ns_pool *pool, const ns_problem *p, const ns_space *space, const bool *dirichlet,
                              int components, cycle *c)
{
    const bool slips = components > 1 && p->constraints.slip.whole_count;
    const int degree = space->element.degree;
    const ns_boundary *walls = components > 1 ? p->boundary : NULL;
    ns_space linear;
    int *order = NULL;
    NS_TRY(ns_space_create(pool, p->mesh, 1, &linear));
    NS_TRY(ns_elimination_order(pool, p->rank, &linear, slips ? components : 1, NULL, &order));
    NS_TRY(create_helmholtz(pool, &linear, dirichlet, walls, &c->coarse));
    ns_multigrid_levels levels = {.name = components > 1 ? "velocity_" : "laplacian_",
                                  .coarse = &c->coarse.sum,
                                  .coarse_order = order,
                                  .components = components,
                                  .smoothing = degree,
                                  .range = degree == 2 ? quadratic_range : cubic_range};
    if (degree > 1) {
        NS_TRY(create_helmholtz(pool, space, dirichlet, walls, &c->fine));
        NS_TRY(ns_space_transfer(pool, &linear, space, &c->prolongation));
        for (int row = 0; row < space->count; row++)
            for (int64_t e = c->prolongation.start[row]; e < c->prolongation.start[row + 1]; e++)
                if (dirichlet[row] || dirichlet[c->prolongation.column[e]])
                    c->prolongation.value[e] = 0;
        levels.fine = &c->fine.sum;
        levels.prolongation = &c->prolongation;
    }
    if (slips) {
        NS_TRY(couple_helmholtz(pool, &p->constraints, &c->fine));
        NS_TRY(couple_helmholtz(pool, &p->constraints, &c->coarse));
        NS_TRY(
            ns_couple_by_slip(pool, &p->constraints, &c->prolongation, c->prolongation.value, NULL, &c->prolongation));
        levels.components = 1;
    }
    return ns_multigrid_create(pool, &levels, &c->multigrid);
}

static void update_helmholtz(helmholtz *h, double mass, double stiffness)
{
    for (int64_t e = 0; h->sum.rows && e < h->sum.start[h->sum.rows]; e++)
        h->sum.value[e] = mass * h->mass[e] + stiffness * h->stiffness[e];
}

static ns_status update_cycle(cycle *c, double mass, double stiffness)
{
    update_helmholtz(&c->fine, mass, stiffness);
    update_helmholtz(&c->coarse, mass, stiffness);
    return ns_multigrid_update(c->multigrid);
}

static ns_status build(void *context, double *weight)
{
    blocks *b = context;
    const ns_problem *p = b->system->problem;
    const ns_form *form = &b->system->form;
    const int dim = p->mesh->dim;
    NS_TRY(update_cycle(&b->velocity, form->mass, p->c->flow.viscosity * stress_factor(dim)));
    const int per_row = p->pair.velocity_size / b->velocity.fine.sum.rows;
    for (int i = 0; i < p->pair.velocity_size; i++)
        weight[i] = p->constraints.dirichlet.has[i / dim]
                        ? 0
                        : 1 / sqrt(*ns_matrix_diagonal(&b->velocity.fine.sum, i / per_row));
    ns_spread_update(&p->pair.velocities, weight);
    const double greatest = ns_spread_max(&p->pair.velocities, weight);
    for (int i = 0; i < p->constraints.dirichlet.count * dim; i++)
        weight[p->constraints.dirichlet.node[i / dim] * dim + i % dim] = greatest > 0 ? greatest : 1;
    const helmholtz *laplacian = b->laplacian.fine.sum.rows ? &b->laplacian.fine : &b->laplacian.coarse;
    for (int i = 0; i < b->system->spread.size - p->pair.velocity_size; i++)
        weight[p->pair.velocity_size + i] =
            sqrt(2 * p->c->flow.viscosity / *ns_matrix_diagonal(&b->mass.matrix, i) +
                 (b->grounded[i] ? 0 : form->mass / *ns_matrix_diagonal(&laplacian->sum, i)));
    return NS_OK;
}

static void solve_velocity(void *context, const double *r, double *x)
{
    const blocks *b = context;
    ns_multigrid_apply(b->velocity.multigrid, r, x);
    ns_constraints_project(&b->system->problem->constraints, x);
}

static void solve_pressure(void *context, const double *r, double *x)
{
    const blocks *b = context;
    const ns_problem *p = b->system->problem;
    const int pressures = p->pair.pressure.count;
    for (int i = 0; i < pressures; i++)
        b->y[i] = b->grounded[i] ? 0 : r[i];
    ns_multigrid_apply(b->laplacian.multigrid, b->y, x);
    ns_multigrid_apply(b->mass.inverse, r, b->x);
    ns_vector_combine(pressures, b->system->form.mass, x, 2 * p->c->flow.viscosity, b->x, x);
}

static void apply(void *context, const double *r, double *x)
{
    const blocks *b = context;
    if (b->triangle)
        ns_triangle_apply(b->triangle, r, x);
    else
        solve_velocity(context, r, x);
}

static ns_status create_schur(ns_pool *pool, blocks *b)
{
    const ns_problem *p = b->system->problem;
    const ns_space *space = &p->pair.pressure;
    NS_NEW(pool, b->grounded, space->count);
    b->grounded[0] = p->boundary->closed && ns_space_has_first_node(space);
    for (int f = 0; f < p->mesh->facet_count; f++) {
        int nodes[NS_MAX_NODES];
        const int count = p->boundary->open[f] ? ns_space_facet_nodes(space, f, nodes, NULL) : 0;
        for (int i = 0; i < count; i++)
            b->grounded[nodes[i]] = true;
    }
    ns_sharing_update(space->sharing, sizeof *b->grounded, b->grounded);
    NS_TRY(create_cycle(pool, p, space, b->grounded, 1, &b->laplacian));
    NS_TRY(update_cycle(&b->laplacian, 0, 1));
    NS_NEW(pool, b->x, space->count);
    NS_NEW(pool, b->y, space->count);
    NS_TRY(ns_pressure_mass_create(pool, space, &b->mass));
    ns_triangle_blocks parts = {p->pair.velocities, p->pair.pressures, .inverse = {solve_velocity, b},
                                .schur_inverse = {solve_pressure, b}};
    NS_TRY(ns_pressure_force_create(pool, b->system, &parts.coupling));
    return ns_triangle_create(pool, &parts, &b->triangle);
}

ns_status ns_block_preconditioner(ns_pool *pool, const ns_system *system, ns_preconditioner *preconditioner)
{
    const ns_problem *p = system->problem;
    blocks *b;
    NS_NEW(pool, b, 1);
    b->system = system;
    NS_TRY(create_cycle(pool, p, &p->pair.velocity, p->constraints.dirichlet.has, p->mesh->dim, &b->velocity));
    if (system->kind == NS_SYSTEM_COUPLED)
        NS_TRY(create_schur(pool, b));
    *preconditioner = (ns_preconditioner){build, {apply, b}, false, .cost = BUILD_COST, .restart = RESTART};
    return NS_OK;
}
