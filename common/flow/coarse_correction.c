#include "coarse_correction.h"

#include "factored_matrix.h"

#include "ns/fem/assemble.h"

#include <math.h>

/* On viscosity |grad lambda|^2, summed over the vertices. It makes the time scale about h^2 / (24 viscosity). */
static const double diffusive_factor = 6;

struct ns_coarse_correction {
    const ns_problem *problem;
    ns_pair linear;
    ns_pair_map up, down;
    ns_factored_matrix matrix;
    double *work; /* [linear.size] */
};

ns_status ns_coarse_correction_create(ns_pool *pool, const ns_problem *p, ns_coarse_correction **correction)
{
    ns_coarse_correction *c;
    NS_NEW(pool, c, 1);
    *correction = c;
    c->problem = p;
    NS_TRY(ns_space_create(pool, p->mesh, 1, &c->linear.velocity));
    c->linear = ns_pair_of(c->linear.velocity, c->linear.velocity);
    NS_TRY(ns_pair_transfer(pool, &c->linear, &p->pair, &c->up));
    const ns_matrix *up = &c->up.velocity;
    for (int64_t e = 0; e < up->start[up->rows]; e++)
        if (p->constraints.dirichlet.has[up->column[e]])
            up->value[e] = 0;
    c->down.dim = p->mesh->dim;
    NS_TRY(ns_matrix_transpose(pool, &c->up.velocity, &c->down.velocity));
    NS_TRY(ns_matrix_transpose(pool, &c->up.pressure, &c->down.pressure));
    NS_NEW(pool, c->work, c->linear.size);
    return ns_factored_matrix_create(pool, p, &c->linear.velocity, &c->linear.pressure, &c->matrix);
}

/* The time scale of the stabilisation: the least of those of convection, diffusion and inertia across the cell. */
static double time_scale(const ns_problem *p, const ns_form *form, const ns_point *centre, const double w[3])
{
    double convection = 0, diffusion = 0;
    for (int a = 0; a <= p->mesh->dim; a++) {
        convection += fabs(ns_dot3(w, centre->gradient[a]));
        diffusion += diffusive_factor * p->c->flow.viscosity * ns_dot3(centre->gradient[a], centre->gradient[a]);
    }
    return 1 / sqrt(convection * convection + diffusion * diffusion + form->mass * form->mass);
}

/* tau <mass u + (w . grad) u + (u . grad) w + grad p, (w . grad) v + grad q>, by the midpoint rule. */
static void stabilise(ns_coarse_correction *c, const ns_form *form, int cell)
{
    enum { MOST = 4 * 4 };
    const ns_problem *p = c->problem;
    const int dim = p->mesh->dim, corners = dim + 1, velocities = dim * corners, n = velocities + corners;
    const ns_pair winds = {.mesh = p->mesh, .velocity = p->quadratic};
    double residual[MOST][3] = {{0}}, test[MOST][3] = {{0}}, block[MOST * MOST];
    ns_point centre;
    ns_density w;
    ns_cell_centre(p->mesh, cell, &centre);
    ns_evaluate_state(&winds, &centre, form->wind, &w);
    for (int a = 0; a < corners; a++)
        for (int k = 0; k < dim; k++) {
            test[a * dim + k][k] = ns_dot3(w.velocity, centre.gradient[a]);
            residual[a * dim + k][k] = test[a * dim + k][k] + form->mass / corners;
            for (int i = 0; i < dim; i++)
                residual[a * dim + k][i] += w.gradient[i][k] / corners;
            residual[velocities + a][k] = test[velocities + a][k] = centre.gradient[a][k];
        }
    const double weight = centre.weight * time_scale(p, form, &centre, w.velocity);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            block[form->kind == NS_FORM_ADJOINT ? j * n + i : i * n + j] = weight * ns_dot3(test[i], residual[j]);
    ns_factored_matrix_add(&c->matrix, cell, block);
}

ns_status ns_coarse_correction_update(ns_coarse_correction *c, const ns_form *form)
{
    ns_operator_linear_blocks(&c->problem->op, form, ns_factored_matrix_add, &c->matrix);
    for (int cell = 0; cell < c->problem->mesh->cell_count; cell++)
        stabilise(c, form, cell);
    return ns_factored_matrix_finish(&c->matrix, c->work);
}

void ns_coarse_correction_apply(ns_coarse_correction *c, const double *r, double *x)
{
    const ns_constraints *k = &c->problem->constraints;
    const int dim = c->problem->mesh->dim;
    ns_pair_map_apply(&c->down, r, c->work);
    for (int i = 0; i < k->slip.count && k->slip.node[i] < c->linear.velocity.count; i++) {
        double *at = c->work + k->slip.node[i] * dim;
        const double old[3] = {at[0], at[1], dim == 3 ? at[2] : 0};
        for (int j = 0; j < dim; j++)
            at[j] = ns_dot3(k->projector[i][j], old);
    }
    ns_factor_solve(c->matrix.factor, 1, c->work, c->work);
    ns_pair_map_apply(&c->up, c->work, x);
    ns_constraints_project(k, x);
}
