#include "petsc_objects.h"

#include "ns/linalg/vector.h"

#include <stdio.h>

static MPI_Comm communicator_of(const ns_spread *spread)
{
    return ns_communicator(ns_spread_team(spread));
}

ns_status ns_vec_create(ns_pool *pool, const ns_spread *spread, Vec *v)
{
    VecCreate(communicator_of(spread), v);
    NS_TRY(ns_petsc_keep(pool, ns_spread_team(spread), *v));
    VecSetSizes(*v, ns_spread_owned_size(spread), ns_spread_whole_size(spread));
    VecSetType(*v, VECSTANDARD);
    return NS_OK;
}

void ns_vec_set(const ns_spread *spread, const double *x, Vec v)
{
    double *owned = NULL;
    VecGetArrayWrite(v, &owned);
    ns_spread_pack(spread, x, owned);
    VecRestoreArrayWrite(v, &owned);
}

void ns_vec_get(const ns_spread *spread, Vec v, double *x)
{
    const double *owned = NULL;
    VecGetArrayRead(v, &owned);
    ns_spread_unpack(spread, owned, x);
    VecRestoreArrayRead(v, &owned);
}

ns_status ns_ksp_create(ns_pool *pool, const ns_spread *spread, const char *prefix, KSPType type, ns_ksp *s)
{
    s->spread = *spread;
    KSPCreate(communicator_of(spread), &s->ksp);
    NS_TRY(ns_petsc_keep(pool, ns_spread_team(spread), s->ksp));
    KSPSetOptionsPrefix(s->ksp, prefix);
    KSPSetType(s->ksp, type);
    KSPGetPC(s->ksp, &s->pc);
    NS_TRY(ns_vec_create(pool, spread, &s->b));
    return ns_vec_create(pool, spread, &s->x);
}

void ns_ksp_solve(const ns_ksp *s, const double *b, double *x)
{
    ns_vec_set(&s->spread, b, s->b);
    KSPSolve(s->ksp, s->b, s->x);
    ns_vec_get(&s->spread, s->x, x);
}

void ns_use_algebraic_multigrid(PC pc)
{
    /* What hypre's manual advises in 3D. Its defaults fill the coarse levels there. */
    static const char *const settings[][2] = {
        {"coarsen_type", "HMIS"}, {"interp_type", "ext+i"}, {"P_max", "4"}, {"strong_threshold", "0.25"}};
    const char *prefix = NULL;
    PCSetType(pc, PCHYPRE);
    PCHYPRESetType(pc, "boomeramg");
    PCGetOptionsPrefix(pc, &prefix);
    for (int i = 0; i < NS_COUNT(settings); i++) {
        char name[128];
        PetscBool given = PETSC_FALSE;
        snprintf(name, sizeof name, "-%spc_hypre_boomeramg_%s", prefix, settings[i][0]);
        PetscOptionsHasName(NULL, NULL, name, &given);
        if (!given)
            PetscOptionsSetValue(NULL, name, settings[i][1]);
    }
}

static void apply_shell(const ns_shell *s, Vec x, Vec y)
{
    ns_vec_get(&s->from, x, s->x);
    for (int i = 0; s->before && i < s->from.size; i++)
        s->x[i] /= s->before[i];
    s->map.apply(s->map.context, s->x, s->y);
    if (s->after)
        ns_vector_multiply(s->to.size, s->after, s->y, s->y);
    ns_vec_set(&s->to, s->y, y);
}

static PetscErrorCode multiply(Mat matrix, Vec x, Vec y)
{
    ns_shell *shell = NULL;
    MatShellGetContext(matrix, &shell);
    apply_shell(shell, x, y);
    return 0;
}

static PetscErrorCode precondition(PC pc, Vec x, Vec y)
{
    ns_shell *shell = NULL;
    PCShellGetContext(pc, &shell);
    apply_shell(shell, x, y);
    return 0;
}

static ns_status make_room(ns_pool *pool, ns_shell *shell)
{
    NS_NEW(pool, shell->x, shell->from.size);
    NS_NEW(pool, shell->y, shell->to.size);
    return NS_OK;
}

ns_status ns_shell_matrix(ns_pool *pool, ns_shell *s, Mat *matrix)
{
    MatCreateShell(communicator_of(&s->to), ns_spread_owned_size(&s->to), ns_spread_owned_size(&s->from),
                   ns_spread_whole_size(&s->to), ns_spread_whole_size(&s->from), s, matrix);
    NS_TRY(ns_petsc_keep(pool, ns_spread_team(&s->to), *matrix));
    MatShellSetOperation(*matrix, MATOP_MULT, (void (*)(void))multiply);
    return make_room(pool, s);
}

ns_status ns_shell_preconditioner(ns_pool *pool, ns_shell *shell, PC pc)
{
    PCSetType(pc, PCSHELL);
    PCShellSetContext(pc, shell);
    PCShellSetApply(pc, precondition);
    return make_room(pool, shell);
}

/* PETSc numbers the owned entries rank by rank. Doubles carry those numbers to the ghosts. */
static ns_status number_entries(const ns_spread *spread, PetscInt first, PetscInt *number)
{
    NS_SCOPED ns_pool scratch = {0};
    const int owned = ns_spread_owned_size(spread);
    double *own, *all;
    NS_NEW(&scratch, own, owned);
    NS_NEW(&scratch, all, spread->size);
    for (int i = 0; i < owned; i++)
        own[i] = first + i;
    ns_spread_unpack(spread, own, all);
    for (int i = 0; i < spread->size; i++)
        number[i] = (PetscInt)all[i];
    return NS_OK;
}

ns_status ns_assembled_create(ns_pool *pool, const ns_matrix *a, int components, ns_assembled *copy)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_spread spread = ns_spread_times(a->by_row, components);
    const int owned = ns_spread_owned_size(&spread);
    PetscInt *within, *beyond, first = 0, end = 0; /* each row's entries in this rank's columns, and in others */
    copy->components = components;
    MatCreate(communicator_of(&spread), &copy->matrix);
    NS_TRY(ns_petsc_keep(pool, ns_spread_team(&spread), copy->matrix));
    MatSetSizes(copy->matrix, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE);
    MatSetType(copy->matrix, MATAIJ);
    MatSetBlockSize(copy->matrix, spread.field[1].width ? 1 : spread.field[0].width);

    MPI_Scan(&(PetscInt){owned}, &end, 1, MPIU_INT, MPI_SUM, communicator_of(&spread));
    first = end - owned;
    NS_NEW(pool, copy->number, spread.size);
    NS_TRY(number_entries(&spread, first, copy->number));
    NS_NEW(&scratch, within, owned);
    NS_NEW(&scratch, beyond, owned);
    for (int i = 0; i < spread.size; i++) {
        const PetscInt row = copy->number[i];
        for (int64_t e = a->start[i / components]; row >= first && row < end && e < a->start[i / components + 1]; e++) {
            const PetscInt column = copy->number[a->column[e] * components];
            (column >= first && column < end ? within : beyond)[row - first]++;
        }
    }
    MatSeqAIJSetPreallocation(copy->matrix, 0, within);
    MatMPIAIJSetPreallocation(copy->matrix, 0, within, 0, beyond);
    MatSetOption(copy->matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE);
    return NS_OK;
}

ns_status ns_assembled_fill(const ns_assembled *copy, const ns_matrix *a)
{
    NS_SCOPED ns_pool scratch = {0};
    const int components = copy->components;
    PetscInt *column = NULL, first = 0, end = 0;
    MatGetOwnershipRange(copy->matrix, &first, &end);
    for (int i = 0; i < a->rows * components; i++) {
        const int64_t start = a->start[i / components], length = a->start[i / components + 1] - start;
        if (copy->number[i] < first || copy->number[i] >= end)
            continue;
        NS_GROW(&scratch, column, length);
        for (int64_t e = 0; e < length; e++)
            column[e] = copy->number[a->column[start + e] * components + i % components];
        MatSetValues(copy->matrix, 1, &copy->number[i], (PetscInt)length, column, a->value + start, INSERT_VALUES);
    }
    MatAssemblyBegin(copy->matrix, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(copy->matrix, MAT_FINAL_ASSEMBLY);
    return NS_OK;
}
