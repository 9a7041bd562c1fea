/* PETSc's flexible GMRES and conjugate gradients on our maps. With the weights W, it solves W A x = W b. */
#include "backend.h"
#include "ns/linalg/vector.h"
#include "petsc_objects.h"

#include <math.h>

struct ns_petsc_krylov {
    ns_ksp solver;
    ns_shell matrix, preconditioner;
    bool relative;           /* is the tolerance */
    double tolerance, first; /* of the solve under way, and its first residual */
};

/* As krylov.h has it, so that PETSc's own tolerances cannot make a solve pass. */
static PetscErrorCode test_convergence(KSP ksp, PetscInt iteration, PetscReal residual, KSPConvergedReason *reason,
                                       void *context)
{
    ns_petsc_krylov *k = context;
    (void)ksp;
    if (iteration == 0)
        k->first = residual;
    const bool enough = residual == 0 || (iteration > 0 && residual <= k->tolerance * (k->relative ? k->first : 1));
    *reason = !isfinite(residual) ? KSP_DIVERGED_NANORINF : enough ? KSP_CONVERGED_ATOL : KSP_CONVERGED_ITERATING;
    return 0;
}

ns_status ns_petsc_krylov_create(ns_pool *pool, const ns_spread *spread, int restart, ns_petsc_krylov **krylov)
{
    ns_petsc_krylov *k;
    Mat matrix = NULL;
    NS_NEW(pool, k, 1);
    *krylov = k;
    k->matrix = k->preconditioner = (ns_shell){.from = *spread, .to = *spread};
    k->relative = !restart;
    NS_TRY(ns_ksp_create(pool, spread, restart ? NULL : "mass_", restart ? KSPFGMRES : KSPCG, &k->solver));
    NS_TRY(ns_shell_matrix(pool, &k->matrix, &matrix));
    NS_TRY(ns_shell_preconditioner(pool, &k->preconditioner, k->solver.pc));
    KSP ksp = k->solver.ksp;
    KSPSetOperators(ksp, matrix, matrix);
    KSPSetNormType(ksp, restart ? KSP_NORM_UNPRECONDITIONED : KSP_NORM_NATURAL);
    if (restart) {
        KSPGMRESSetRestart(ksp, restart);
        KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED);
    }
    KSPSetFromOptions(ksp);
    KSPSetConvergenceTest(ksp, test_convergence, k, NULL);
    return NS_OK;
}

void ns_petsc_krylov_solve(ns_petsc_krylov *k, const ns_krylov_task *task, const double *b, double *x,
                           ns_krylov_result *result)
{
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    k->matrix.map = task->matrix;
    k->preconditioner.map = task->preconditioner;
    k->matrix.after = k->preconditioner.before = task->weight;
    k->tolerance = task->tolerance;
    if (task->weight)
        ns_vector_multiply(k->solver.spread.size, task->weight, b, x);
    KSPSetTolerances(k->solver.ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, task->max_iterations);
    ns_ksp_solve(&k->solver, task->weight ? x : b, x);
    KSPGetConvergedReason(k->solver.ksp, &reason);
    KSPGetIterationNumber(k->solver.ksp, &iterations);
    KSPGetResidualNorm(k->solver.ksp, &result->residual);
    result->iterations = (int)iterations;
    result->converged = reason == KSP_CONVERGED_ATOL; /* a method that has tested nothing has another reason */
}
