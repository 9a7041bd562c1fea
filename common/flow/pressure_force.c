#include "pressure_force.h"

#include "ns/linalg/vector.h"

typedef struct pressure_force {
    const ns_system *system;
    double *x, *y; /* [size] work; the velocities of x stay zero */
} pressure_force;

/* The adjoint has the Jacobian's term with the other sign. */
static void apply(void *context, const double *pressure, double *force)
{
    const pressure_force *f = context;
    const ns_problem *p = f->system->problem;
    const int velocities = p->pair.velocity_size;
    ns_vector_copy(p->pair.pressure.count, pressure, f->x + velocities);
    ns_operator_pressure_force(&p->op, f->x, f->y);
    ns_vector_combine(velocities, f->system->form.kind == NS_FORM_ADJOINT ? -1 : 1, f->y, 0, f->y, force);
    ns_constraints_project(&p->constraints, force);
}

ns_status ns_pressure_force_create(ns_pool *pool, const ns_system *system, ns_linear_map *map)
{
    pressure_force *f;
    NS_NEW(pool, f, 1);
    f->system = system;
    NS_NEW(pool, f->x, system->spread.size);
    NS_NEW(pool, f->y, system->spread.size);
    *map = (ns_linear_map){apply, f};
    return NS_OK;
}
