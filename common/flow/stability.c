/* Arnoldi's method with a shift and an inverse. With J the linearised operator and M the mass, one backward Euler step
 * of length 1 / shift, inv(shift M + J) M, has the eigenvalues theta = 1 / (shift - lambda). The adjoint of J has the
 * same ones, so the dual's solver serves.
 *
 * A stable flow has no eigenvalue that stands apart, and a restarted method such as ARPACK's would spend its whole
 * budget on it. The basis itself shows much sooner that none is there: see rules_out_growth. */
#include "ns/flow/stability.h"

#include "ns/base/text.h"
#include "ns/fem/assemble.h"
#include "ns/flow/system.h"
#include "ns/linalg/dense.h"
#include "ns/linalg/vector.h"

#include <complex.h>
#include <math.h>

enum {
    MOST_VECTORS = 120,
    HEIGHT = MOST_VECTORS + 1, /* of the Hessenberg matrix */
    LOOK_EVERY = 5,            /* vectors */
    FREQUENCIES = 200,         /* at which growth is ruled out */
};

/* Disturbances are sought up to this many times the shear rate. */
static const double highest_frequency = 2;

/* Below this U^2 / (viscosity shear rate), a Reynolds number of the sheared layer, no known flow is unstable. The wake
 * of a cylinder is among the first, at about 40. */
static const double stable_reynolds = 10;

/* Of each solve: below the share that the start has of any mode. */
static const double solve_tolerance = 1e-5;

/* A random start of n numbers has a share of about 1 / sqrt(n) of any mode, and this much less once in a thousand. */
static const double unlikely = 0.03;

/* An eigenvalue is taken if its uncertainty is within this share of its growth. */
static const double likely = 0.3;

typedef struct arnoldi {
    const ns_problem *problem;
    ns_system system;
    ns_form shifted;
    int size, count;         /* velocities, and columns of the Hessenberg matrix */
    double *weight;          /* [size] the root of each node's volume, which makes the norm one in L2 */
    double *basis[HEIGHT];   /* [size] each */
    double *hessenberg;      /* [MOST_VECTORS][HEIGHT] */
    double *load, *solution; /* [pair size] */
} arnoldi;

double ns_shear_rate(const ns_problem *p, const double *state)
{
    double moment[2] = {0};
    for (int cell = 0; cell < p->mesh->cell_count; cell++) {
        if (!ns_owns_cell(p->mesh, cell))
            continue;
        ns_point centre;
        ns_density u;
        ns_cell_centre(p->mesh, cell, &centre);
        ns_evaluate_state(&p->pair, &centre, state, &u);
        const double rate = ns_gradient_norm(&u);
        moment[0] += centre.measure * rate;
        moment[1] += centre.measure * rate * rate;
    }
    ns_team_sums(ns_team_of(p->mesh), NS_COUNT(moment), moment);
    return moment[0] > 0 ? moment[1] / moment[0] : 0;
}

static double normalise(const arnoldi *a, double *x)
{
    const double norm = sqrt(ns_spread_inner(&a->problem->pair.velocities, a->weight, x, x));
    if (norm > 0)
        ns_vector_combine(a->size, 1 / norm, x, 0, x, x);
    return norm;
}

static ns_status start(ns_pool *pool, arnoldi *a)
{
    const ns_problem *p = a->problem;
    const int dim = p->mesh->dim;
    NS_TRY(ns_system_create(pool, p, NS_SYSTEM_COUPLED, &a->system));
    NS_NEW(pool, a->weight, a->size);
    NS_NEW(pool, a->basis[0], a->size);
    NS_NEW(pool, a->hessenberg, MOST_VECTORS * HEIGHT);
    NS_NEW(pool, a->load, p->pair.size);
    NS_NEW(pool, a->solution, p->pair.size);
    for (int cell = 0; cell < p->mesh->cell_count; cell++) {
        ns_point centre;
        ns_cell_centre(p->mesh, cell, &centre);
        for (int i = 0; i < dim * p->pair.velocity.element.count; i++)
            a->weight[ns_space_nodes(&p->pair.velocity, cell)[i / dim] * dim + i % dim] += centre.weight;
    }
    ns_spread_update(&p->pair.velocities, a->weight);
    for (int i = 0; i < a->size; i++) {
        const int entry = ns_whole_number(p->pair.velocity.sharing, i / dim) * dim + i % dim;
        a->weight[i] = sqrt(a->weight[i]);
        if (a->weight[i] > 0) /* a copy on a periodic side has none */
            a->basis[0][i] = (ldexp((double)ns_hash(1, &entry, sizeof entry), -63) - 1) / a->weight[i];
    }
    ns_constraints_project(&p->constraints, a->basis[0]);
    normalise(a, a->basis[0]);
    return NS_OK;
}

static ns_status extend(ns_pool *pool, arnoldi *a)
{
    const ns_problem *p = a->problem;
    const int j = a->count++;
    double *column = a->hessenberg + j * HEIGHT, *next;
    ns_vector_zero(p->pair.size, a->load);
    ns_vector_zero(p->pair.size, a->solution);
    ns_operator_apply(&p->op, &(ns_form){.kind = NS_FORM_MASS, .mass = 1}, a->basis[j], a->load);
    NS_TRY(ns_system_correct(&a->system, &a->shifted, a->load, solve_tolerance, a->solution));
    NS_NEW(pool, next, a->size);
    a->basis[j + 1] = next;
    ns_vector_copy(a->size, a->solution, next);
    for (int i = 0; i <= j; i++) {
        column[i] = ns_spread_inner(&a->problem->pair.velocities, a->weight, next, a->basis[i]);
        ns_vector_add(a->size, -column[i], a->basis[i], next);
    }
    column[j + 1] = normalise(a, next);
    return NS_OK;
}

/* Basis vector j is a polynomial p_j of the operator, times the start. If theta were an eigenvalue whose unit left
 * eigenvector had the share s of the start, it would have the share s p_j(theta) of vector j, and the squares of those
 * sum to at most 1. So s is at most the number returned. */
static double largest_share(const arnoldi *a, double complex theta)
{
    double complex p[HEIGHT] = {1};
    double sum = 1;
    for (int j = 0; j < a->count; j++) {
        const double *column = a->hessenberg + j * HEIGHT;
        p[j + 1] = theta * p[j];
        for (int i = 0; i <= j; i++)
            p[j + 1] -= column[i] * p[i];
        p[j + 1] /= column[j + 1];
        sum += creal(p[j + 1] * conj(p[j + 1]));
    }
    return 1 / sqrt(sum);
}

/* On the line of the least growth. Beyond it the polynomials only grow, provided that no Ritz value lies there. */
static bool rules_out_growth(const arnoldi *a, double least_growth)
{
    const double shift = a->shifted.mass;
    for (int i = 0; i <= FREQUENCIES; i++) {
        const double complex lambda = least_growth + highest_frequency * shift * i / FREQUENCIES * (double complex)I;
        if (largest_share(a, 1 / (shift - lambda)) >
            unlikely / sqrt(ns_spread_whole_size(&a->problem->pair.velocities)))
            return false;
    }
    return true;
}

/* The fastest growing Ritz value that is certain enough. `suspect` receives whether any
 * grows, however uncertain. */
static ns_status find_mode(const arnoldi *a, double least_growth, ns_mode *mode, bool *suspect)
{
    const double shift = a->shifted.mass, remainder = a->hessenberg[(a->count - 1) * HEIGHT + a->count];
    double complex theta[MOST_VECTORS];
    double last[MOST_VECTORS];
    NS_TRY(ns_dense_eigenvalues(a->count, HEIGHT, a->hessenberg, theta, last));
    *suspect = false;
    *mode = (ns_mode){0};
    for (int i = 0; i < a->count; i++) {
        const double complex lambda = shift - 1 / theta[i];
        /* The constraints give theta = 0, which rounding scatters to any large lambda. */
        if (!(creal(lambda) > least_growth && cabs(lambda) < 2 * highest_frequency * shift))
            continue;
        *suspect = true;
        const double uncertainty = remainder * last[i] / creal(theta[i] * conj(theta[i]));
        if (uncertainty < likely * creal(lambda) && creal(lambda) > mode->growth)
            *mode = (ns_mode){creal(lambda), fabs(cimag(lambda)), false};
    }
    return NS_OK;
}

ns_status ns_unstable_mode(const ns_problem *p, const double *state, double least_growth, ns_mode *mode)
{
    NS_SCOPED ns_pool scratch = {0};
    const double shift = ns_shear_rate(p, state), speed = ns_spread_max(&p->pair.velocities, state);
    *mode = (ns_mode){0};
    if (shift <= least_growth || speed * speed < stable_reynolds * p->c->flow.viscosity * shift)
        return NS_OK;
    arnoldi a = {.problem = p,
                 .size = p->pair.velocity_size,
                 .shifted = {.kind = NS_FORM_ADJOINT, .mass = shift, .wind = state}};
    NS_TRY(start(&scratch, &a));
    for (bool full = false; !full;) {
        NS_TRY(extend(&scratch, &a));
        /* On a tiny mesh the basis comes to span every flow. */
        full = a.count == MOST_VECTORS || !(a.hessenberg[(a.count - 1) * HEIGHT + a.count] * shift > solve_tolerance);
        if (a.count % LOOK_EVERY && !full)
            continue;
        bool suspect = false;
        NS_TRY(find_mode(&a, least_growth, mode, &suspect));
        mode->undecided = suspect && mode->growth == 0;
        /* The first mode to appear need not be the fastest, so only a stable flow ends the search early. */
        if (!full && !suspect && rules_out_growth(&a, least_growth))
            break;
    }
    return NS_OK;
}
