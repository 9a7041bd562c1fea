/* A factor by MUMPS, or in its place conjugate gradients on algebraic multigrid. */
#include "backend.h"
#include "ns/linalg/vector.h"
#include "petsc_objects.h"

#include <math.h>

/* MUMPS's controls and reports, by the numbers in its manual. */
enum { EXTRA_SPACE = 14, OUTCOME = 1, NO_MEMORY = -13 };

/* Percent of MUMPS's own estimate of its work space. Pivoting may need more, and the factorisation is then repeated. */
enum { FIRST_EXTRA_SPACE = 35, MOST_EXTRA_SPACE = 2000 };

/* The solution is an increment of the pressure, and the next step mends what is left of it. */
static const double multigrid_tolerance = 1e-9;
enum { MOST_ITERATIONS = 500 };

struct ns_petsc_factor {
    ns_inversion method;
    ns_assembled copy;
    ns_ksp solver;   /* whose vectors serve the factor too */
    ns_pool numeric; /* holds the factor */
    Mat factor;
    int extra_space;
    double *component;
};

ns_status ns_petsc_factor_create(ns_pool *pool, ns_inversion method, const ns_matrix *a, ns_petsc_factor **factor)
{
    ns_petsc_factor *f;
    NS_NEW(pool, f, 1);
    *factor = f;
    *f = (ns_petsc_factor){.method = method, .extra_space = FIRST_EXTRA_SPACE};
    NS_TRY(ns_pool_adopt(pool, &f->numeric));
    NS_NEW(pool, f->component, a->rows);
    NS_TRY(ns_assembled_create(pool, a, 1, &f->copy));
    NS_TRY(ns_ksp_create(pool, &a->by_row, "pressure_", KSPCG, &f->solver));
    if (method != NS_BY_LU)
        MatSetOption(f->copy.matrix, MAT_SPD, PETSC_TRUE);
    if (method != NS_BY_MULTIGRID)
        return NS_OK;
    KSPSetOperators(f->solver.ksp, f->copy.matrix, f->copy.matrix);
    KSPSetNormType(f->solver.ksp, KSP_NORM_NATURAL);
    KSPSetTolerances(f->solver.ksp, multigrid_tolerance, 0, PETSC_DEFAULT, MOST_ITERATIONS);
    ns_use_algebraic_multigrid(f->solver.pc);
    KSPSetFromOptions(f->solver.ksp);
    return NS_OK;
}

static ns_status analyse(ns_petsc_factor *f, const MatFactorInfo *info)
{
    MatGetFactor(f->copy.matrix, MATSOLVERMUMPS, f->method == NS_BY_LU ? MAT_FACTOR_LU : MAT_FACTOR_CHOLESKY,
                 &f->factor);
    NS_TRY(ns_petsc_keep(&f->numeric, ns_spread_team(&f->solver.spread), f->factor));
    MatMumpsSetIcntl(f->factor, EXTRA_SPACE, f->extra_space);
    if (f->method == NS_BY_LU)
        MatLUFactorSymbolic(f->factor, f->copy.matrix, NULL, NULL, info);
    else
        MatCholeskyFactorSymbolic(f->factor, f->copy.matrix, NULL, info);
    return NS_OK;
}

/* PETSc cannot use a factor again that has failed. */
static ns_status factorise(ns_petsc_factor *f)
{
    MatFactorInfo info;
    MatFactorInfoInitialize(&info);
    for (;; f->extra_space *= 2) {
        MatFactorError error = MAT_FACTOR_NOERROR;
        PetscInt outcome = 0;
        if (!f->factor)
            NS_TRY(analyse(f, &info));
        (f->method == NS_BY_LU ? MatLUFactorNumeric : MatCholeskyFactorNumeric)(f->factor, f->copy.matrix, &info);
        MatMumpsGetInfog(f->factor, OUTCOME, &outcome);
        if (outcome >= 0)
            return NS_OK;
        MatFactorGetError(f->factor, &error);
        ns_pool_clear(&f->numeric);
        f->factor = NULL;
        if (outcome == NO_MEMORY)
            return ns_out_of_memory();
        if (error != MAT_FACTOR_OUTMEMORY || f->extra_space > MOST_EXTRA_SPACE)
            return ns_fail("MUMPS could not factorise a matrix (its error %d), which is probably singular; use a finer "
                           "first mesh, or check the boundary conditions",
                           (int)outcome);
    }
}

ns_status ns_petsc_factor_compute(ns_petsc_factor *f, const ns_matrix *a)
{
    PetscReal size = 0;
    NS_TRY(ns_assembled_fill(&f->copy, a));
    MatNorm(f->copy.matrix, NORM_FROBENIUS, &size);
    if (!isfinite(size))
        return ns_fail("a matrix is not finite, so the flow has blown up; try a smaller time.step");
    if (f->method != NS_BY_MULTIGRID)
        return factorise(f);
    KSPSetUp(f->solver.ksp);
    return NS_OK;
}

/* Numbers that are not finite pass through, as they would through a factor: the caller may try a shorter step. */
static void iterate(const ns_ksp *s)
{
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    KSPSolve(s->ksp, s->b, s->x);
    KSPGetConvergedReason(s->ksp, &reason);
    if (reason == KSP_DIVERGED_NANORINF)
        VecSet(s->x, INFINITY);
    else if (reason < 0)
        ns_job_fail(ns_spread_team(&s->spread)->job,
                    ns_fail("a solve for the pressure did not converge (%s); try solver.method = direct",
                            KSPConvergedReasons[reason]));
}

double ns_petsc_factor_solve(ns_petsc_factor *f, int components, const double *b, double *x)
{
    const ns_ksp *s = &f->solver;
    double energy = 0;
    for (int c = 0; c < components; c++) {
        double own = 0;
        for (int i = 0; i < s->spread.size; i++)
            f->component[i] = b[i * components + c];
        ns_vec_set(&s->spread, f->component, s->b);
        if (f->method == NS_BY_MULTIGRID)
            iterate(s);
        else
            MatSolve(f->factor, s->b, s->x);
        if (x)
            ns_vec_get(&s->spread, s->x, f->component);
        else
            VecDot(s->b, s->x, &own);
        energy += own;
        for (int i = 0; x && i < s->spread.size; i++)
            x[i * components + c] = f->component[i];
    }
    return energy;
}
