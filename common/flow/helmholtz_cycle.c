#include "helmholtz_cycle.h"

#include "slip_matrix.h"

#include "ns/fem/assemble.h"
#include "ns/fem/elimination.h"
#include "ns/linalg/multigrid.h"

/* The smoother damps the eigenvalues within this factor of the largest: those that linear elements cannot show. */
static const double quadratic_range = 8, cubic_range = 20;

/* a M + b K on one space. */
typedef struct helmholtz {
    ns_matrix sum;
    double *mass, *stiffness; /* values on the same pattern */
} helmholtz;

struct ns_helmholtz_cycle {
    int size;
    helmholtz fine, coarse;
    ns_matrix prolongation;
    ns_multigrid *multigrid;
};

static ns_status create_helmholtz(ns_pool *pool, const ns_space *space, const bool *dirichlet, helmholtz *h)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_matrix stiffness;
    NS_TRY(ns_assemble_matrix(pool, NS_MASS, space, space, dirichlet, &h->sum));
    NS_TRY(ns_assemble_matrix(&scratch, NS_STIFFNESS, space, space, dirichlet, &stiffness));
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
    NS_TRY(ns_couple_by_slip(pool, k, &scalar.sum, scalar.mass, NULL, NULL, &h->sum));
    h->mass = h->sum.value;
    NS_TRY(ns_couple_by_slip(pool, k, &scalar.sum, scalar.stiffness, NULL, NULL, &h->sum));
    h->stiffness = h->sum.value;
    NS_NEW(pool, h->sum.value, h->sum.start[h->sum.rows]);
    return NS_OK;
}

ns_status ns_helmholtz_cycle_create(ns_pool *pool, const ns_problem *p, const ns_space *space, const bool *dirichlet,
                                    int components, ns_helmholtz_cycle **cycle)
{
    ns_helmholtz_cycle *c;
    NS_NEW(pool, c, 1);
    *cycle = c;
    c->size = components * space->count;
    const bool slips = components > 1 && p->constraints.slip.count;
    const int degree = space->element.degree;
    ns_space linear;
    int *order = NULL;
    NS_TRY(ns_space_create(pool, p->mesh, 1, &linear));
    NS_TRY(ns_elimination_order(pool, p->rank, &linear, slips ? components : 1, NULL, &order));
    NS_TRY(create_helmholtz(pool, &linear, dirichlet, &c->coarse));
    ns_multigrid_levels levels = {.coarse = &c->coarse.sum,
                                  .coarse_order = order,
                                  .components = components,
                                  .smoothing = degree,
                                  .range = degree == 2 ? quadratic_range : cubic_range};
    if (degree > 1) {
        NS_TRY(create_helmholtz(pool, space, dirichlet, &c->fine));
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
        NS_TRY(ns_couple_by_slip(pool, &p->constraints, &c->prolongation, c->prolongation.value, NULL, NULL,
                                 &c->prolongation));
        levels.components = 1;
    }
    return ns_multigrid_create(pool, &levels, &c->multigrid);
}

static void update_helmholtz(helmholtz *h, double mass, double stiffness)
{
    for (int64_t e = 0; h->sum.rows && e < h->sum.start[h->sum.rows]; e++)
        h->sum.value[e] = mass * h->mass[e] + stiffness * h->stiffness[e];
}

ns_status ns_helmholtz_cycle_update(ns_helmholtz_cycle *c, double mass, double stiffness, double *diagonal)
{
    update_helmholtz(&c->fine, mass, stiffness);
    update_helmholtz(&c->coarse, mass, stiffness);
    const ns_matrix *finest = c->fine.sum.rows ? &c->fine.sum : &c->coarse.sum;
    for (int i = 0; i < c->size; i++)
        diagonal[i] = *ns_matrix_diagonal(finest, i / (c->size / finest->rows));
    return ns_multigrid_update(c->multigrid);
}

void ns_helmholtz_cycle_apply(ns_helmholtz_cycle *cycle, const double *b, double *x)
{
    ns_multigrid_apply(cycle->multigrid, b, x);
}
