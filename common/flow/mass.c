#include "ns/flow/mass.h"

#include "ns/fem/assemble.h"
#include "ns/fem/elimination.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/krylov.h"
#include "ns/linalg/vector.h"

/* A scaled mass matrix is well conditioned on any mesh, so only numbers that are not finite use these up. */
enum { MOST_ITERATIONS = 1000 };

/* The energy's error under conjugate gradients is the square of these. The second is for ranks in place of a factor, so
 * that they choose the same steps as one process does. */
static const double rough_energy = 0.02, close_energy = 1e-3;

struct ns_mass {
    const ns_constraints *constraints; /* or NULL */
    int components;
    double energy_tolerance;
    ns_spread spread;
    ns_matrix matrix;
    ns_factor *factor;        /* or NULL */
    double *inverse_diagonal; /* [size] */
    ns_cg *cg;                /* NULL if the factor is exact */
    double *work;             /* [size] likewise */
};

ns_status ns_mass_create(ns_pool *pool, const ns_problem *p, ns_mass_kind kind, ns_mass **mass)
{
    const ns_space *space = kind == NS_MASS_PRESSURE ? &p->pair.pressure : &p->pair.velocity;
    ns_mass *m;
    NS_NEW(pool, m, 1);
    *mass = m;
    m->constraints = kind == NS_MASS_VELOCITY ? &p->constraints : NULL;
    m->components = kind == NS_MASS_PRESSURE ? 1 : p->mesh->dim;
    m->spread = ns_space_spread(space, m->components);
    NS_TRY(ns_assemble_matrix(pool, NS_MASS, space, space, m->constraints ? m->constraints->dirichlet.has : NULL,
                              &m->matrix));
    m->energy_tolerance = p->mesh->part && !p->iterative ? close_energy : rough_energy;
    /* Ranks exchange less in a few iterations than in a solve with a factor. */
    if (p->iterative || kind == NS_MASS_FREE_VELOCITY || p->mesh->part) {
        NS_NEW(pool, m->inverse_diagonal, m->spread.size);
        for (int i = 0; i < m->spread.size; i++)
            m->inverse_diagonal[i] = 1 / *ns_matrix_diagonal(&m->matrix, i / m->components);
    } else {
        int *order = NULL;
        NS_TRY(ns_elimination_order(pool, p->rank, space, 1, NULL, &order));
        NS_TRY(ns_factor_create(pool, NS_FACTOR_CHOLESKY_SINGLE, order, &m->factor));
        NS_TRY(ns_factor_compute(m->factor, &m->matrix));
    }
    if (m->factor && !(m->constraints && m->constraints->slip.whole_count))
        return NS_OK;
    NS_NEW(pool, m->work, m->spread.size);
    return ns_cg_create(pool, &m->spread, &m->cg);
}

static void project(const ns_mass *m, double *x)
{
    if (m->constraints)
        ns_constraints_project(m->constraints, x);
}

static void multiply(void *context, const double *x, double *y)
{
    const ns_mass *m = context;
    ns_matrix_apply_owned(&m->matrix, m->components, x, y);
    project(m, y);
}

static void precondition(void *context, const double *b, double *x)
{
    const ns_mass *m = context;
    if (m->factor)
        ns_factor_solve(m->factor, m->components, b, x);
    else
        ns_vector_multiply(m->spread.size, m->inverse_diagonal, b, x);
    project(m, x);
}

ns_status ns_mass_solve(ns_mass *m, double *b, double tolerance, double *x)
{
    project(m, b);
    if (!m->cg) {
        precondition(m, b, x);
        return NS_OK;
    }
    const ns_krylov_task task = {
        {multiply, m}, {precondition, m}, .tolerance = tolerance, .max_iterations = MOST_ITERATIONS};
    const ns_krylov_result result = ns_cg_solve(m->cg, &task, b, x);
    return result.converged ? NS_OK : ns_fail("a solve with the mass matrix did not converge; try a smaller time.step");
}

ns_status ns_mass_energy(ns_mass *m, double *b, double *energy)
{
    if (!m->cg) {
        project(m, b);
        *energy = ns_factor_energy(m->factor, m->components, b);
        return NS_OK;
    }
    NS_TRY(ns_mass_solve(m, b, m->energy_tolerance, m->work));
    *energy = ns_spread_dot(&m->spread, b, m->work);
    return NS_OK;
}
