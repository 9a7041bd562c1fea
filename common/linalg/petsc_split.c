/* The triangle of triangle.h, as PETSc's field split. */
#include "backend.h"
#include "ns/linalg/triangle.h"
#include "petsc_objects.h"

struct ns_petsc_split {
    ns_ksp solver;
    ns_shell coupling, inverse[2];
};

/* A block that the upper triangle never multiplies by, and of which PETSc needs only the shape. */
static ns_status create_shape(ns_pool *pool, const ns_spread *rows, const ns_spread *columns, Mat *block)
{
    const ns_team *team = ns_spread_team(rows);
    MatCreateShell(ns_communicator(team), ns_spread_owned_size(rows), ns_spread_owned_size(columns),
                   ns_spread_whole_size(rows), ns_spread_whole_size(columns), NULL, block);
    return ns_petsc_keep(pool, team, *block);
}

static ns_status create_matrix(ns_pool *pool, const ns_triangle_blocks *b, ns_petsc_split *s, Mat *matrix)
{
    const ns_team *team = ns_spread_team(&b->first);
    Mat block[4] = {NULL};
    s->coupling = (ns_shell){b->second, b->first, .map = b->coupling};
    NS_TRY(create_shape(pool, &b->first, &b->first, &block[0]));
    NS_TRY(ns_shell_matrix(pool, &s->coupling, &block[1]));
    NS_TRY(create_shape(pool, &b->second, &b->first, &block[2]));
    NS_TRY(create_shape(pool, &b->second, &b->second, &block[3]));
    MatCreateNest(ns_communicator(team), 2, NULL, 2, NULL, block, matrix);
    return ns_petsc_keep(pool, team, *matrix);
}

ns_status ns_petsc_split_create(ns_pool *pool, const ns_triangle_blocks *b, ns_petsc_split **split)
{
    const ns_spread both = ns_spread_join(b->first, b->second);
    ns_petsc_split *s;
    Mat matrix = NULL;
    IS field[2];
    NS_NEW(pool, s, 1);
    *split = s;
    NS_TRY(create_matrix(pool, b, s, &matrix));
    NS_TRY(ns_ksp_create(pool, &both, "split_", KSPPREONLY, &s->solver));
    KSPSetOperators(s->solver.ksp, matrix, matrix);
    PC pc = s->solver.pc;
    PCSetType(pc, PCFIELDSPLIT);
    MatNestGetISs(matrix, field, NULL);
    PCFieldSplitSetIS(pc, "u", field[0]);
    PCFieldSplitSetIS(pc, "p", field[1]);
    PCFieldSplitSetType(pc, PC_COMPOSITE_SCHUR);
    PCFieldSplitSetSchurFactType(pc, PC_FIELDSPLIT_SCHUR_FACT_UPPER);
    PCSetUp(pc);

    KSP *own = NULL;
    PCFieldSplitGetSubKSP(pc, NULL, &own);
    const KSP solver[2] = {own[0], own[1]};
    PetscFree(own);
    s->inverse[0] = (ns_shell){b->first, b->first, .map = b->inverse};
    s->inverse[1] = (ns_shell){b->second, b->second, .map = b->schur_inverse};
    for (int i = 0; i < 2; i++) {
        KSPSetType(solver[i], KSPPREONLY);
        KSPGetPC(solver[i], &pc);
        NS_TRY(ns_shell_preconditioner(pool, &s->inverse[i], pc));
    }
    return NS_OK;
}

void ns_petsc_split_apply(ns_petsc_split *s, const double *b, double *x)
{
    ns_ksp_solve(&s->solver, b, x);
}
