/* The cycle of multigrid.h, as PETSc's two-level multigrid. Its smoother works on our own matrices, and hypre's
 * algebraic multigrid takes the place of the coarse factor. */
#include "backend.h"
#include "ns/linalg/multigrid.h"
#include "petsc_objects.h"

/* On PETSc's estimate of the largest eigenvalue, which is from below. */
static const double eigenvalue_margin = 1.1;

/* One of our matrices, on each component. */
typedef struct product {
    ns_shell shell; /* first, so that it is also the context of the whole */
    const ns_matrix *matrix;
    int components;
    Mat mat;
} product;

struct ns_petsc_cycle {
    ns_multigrid_levels levels;
    ns_ksp solver;
    ns_matrix transposed; /* of the prolongation */
    product fine, up, down;
    ns_assembled coarse;
};

static void multiply(void *context, const double *x, double *y)
{
    const product *p = context;
    ns_matrix_apply_owned(p->matrix, p->components, x, y);
}

static PetscErrorCode get_diagonal(Mat mat, Vec diagonal)
{
    product *p = NULL;
    MatShellGetContext(mat, &p);
    for (int i = 0; i < p->shell.to.size; i++)
        p->shell.y[i] = *ns_matrix_diagonal(p->matrix, i / p->components);
    ns_vec_set(&p->shell.to, p->shell.y, diagonal);
    return 0;
}

static ns_status create_product(ns_pool *pool, const ns_matrix *a, int components, product *p)
{
    *p = (product){.shell = {ns_spread_times(a->by_column, components), ns_spread_times(a->by_row, components),
                             .map = {multiply, p}},
                   .matrix = a,
                   .components = components};
    return ns_shell_matrix(pool, &p->shell, &p->mat);
}

static void set_smoother(const ns_petsc_cycle *c, KSP ksp)
{
    PC pc = NULL;
    KSPSetOperators(ksp, c->fine.mat, c->fine.mat);
    KSPSetType(ksp, KSPCHEBYSHEV);
    KSPChebyshevEstEigSet(ksp, 0, eigenvalue_margin / c->levels.range, 0, eigenvalue_margin);
    KSPSetTolerances(ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, c->levels.smoothing);
    KSPSetNormType(ksp, KSP_NORM_NONE);
    KSPSetConvergenceTest(ksp, KSPConvergedSkip, NULL, NULL);
    KSPGetPC(ksp, &pc);
    PCSetType(pc, PCJACOBI);
}

static void set_coarse_solver(const ns_petsc_cycle *c, KSP ksp)
{
    PC pc = NULL;
    KSPSetOperators(ksp, c->coarse.matrix, c->coarse.matrix);
    KSPSetType(ksp, KSPPREONLY);
    KSPGetPC(ksp, &pc);
    ns_use_algebraic_multigrid(pc);
}

static ns_status set_two_levels(ns_pool *pool, ns_petsc_cycle *c)
{
    KSP coarse = NULL, smoother = NULL;
    PC pc = c->solver.pc;
    NS_TRY(ns_matrix_transpose(pool, c->levels.prolongation, &c->transposed));
    NS_TRY(create_product(pool, c->levels.prolongation, c->levels.components, &c->up));
    NS_TRY(create_product(pool, &c->transposed, c->levels.components, &c->down));
    KSPSetOperators(c->solver.ksp, c->fine.mat, c->fine.mat);
    PCSetType(pc, PCMG);
    PCMGSetLevels(pc, 2, NULL);
    PCMGSetInterpolation(pc, 1, c->up.mat);
    PCMGSetRestriction(pc, 1, c->down.mat);
    PCMGGetCoarseSolve(pc, &coarse);
    set_coarse_solver(c, coarse);
    PCMGGetSmoother(pc, 1, &smoother);
    set_smoother(c, smoother);
    return NS_OK;
}

ns_status ns_petsc_cycle_create(ns_pool *pool, const ns_multigrid_levels *levels, ns_petsc_cycle **cycle)
{
    const ns_spread spread =
        ns_spread_times((levels->fine ? levels->fine : levels->coarse)->by_row, levels->components);
    ns_petsc_cycle *c;
    NS_NEW(pool, c, 1);
    *cycle = c;
    c->levels = *levels;
    NS_TRY(ns_ksp_create(pool, &spread, levels->name, KSPPREONLY, &c->solver));
    if (levels->coarse)
        NS_TRY(ns_assembled_create(pool, levels->coarse, levels->components, &c->coarse));
    if (levels->fine) {
        NS_TRY(create_product(pool, levels->fine, levels->components, &c->fine));
        MatShellSetOperation(c->fine.mat, MATOP_GET_DIAGONAL, (void (*)(void))get_diagonal);
        MatSetOption(c->fine.mat, MAT_SPD, PETSC_TRUE);
        MatSetOption(c->fine.mat, MAT_SPD_ETERNAL, PETSC_TRUE);
    }
    if (!levels->fine)
        set_coarse_solver(c, c->solver.ksp);
    else if (!levels->coarse)
        set_smoother(c, c->solver.ksp);
    else
        NS_TRY(set_two_levels(pool, c));
    KSPSetFromOptions(c->solver.ksp);
    return NS_OK;
}

ns_status ns_petsc_cycle_update(ns_petsc_cycle *c)
{
    if (c->levels.coarse)
        NS_TRY(ns_assembled_fill(&c->coarse, c->levels.coarse));
    if (c->levels.fine) { /* which tells PETSc that it has changed */
        MatAssemblyBegin(c->fine.mat, MAT_FINAL_ASSEMBLY);
        MatAssemblyEnd(c->fine.mat, MAT_FINAL_ASSEMBLY);
    }
    return NS_OK;
}

void ns_petsc_cycle_apply(ns_petsc_cycle *c, const double *b, double *x)
{
    ns_ksp_solve(&c->solver, b, x);
}
