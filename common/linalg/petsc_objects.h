/* Our vectors, matrices and linear maps as PETSc's. Its vectors have only the owned entries. */
#ifndef NS_PETSC_OBJECTS_H
#define NS_PETSC_OBJECTS_H

#include "ns/linalg/krylov.h"
#include "ns/linalg/matrix.h"
#include "petsc_job.h"

#include <petscksp.h>

ns_status ns_vec_create(ns_pool *pool, const ns_spread *spread, Vec *v);
void ns_vec_set(const ns_spread *spread, const double *x, Vec v);
void ns_vec_get(const ns_spread *spread, Vec v, double *x);

/* A solver with its vectors. PETSC_OPTIONS names it by its prefix. */
typedef struct ns_ksp {
    ns_spread spread;
    KSP ksp;
    PC pc;
    Vec b, x;
} ns_ksp;

ns_status ns_ksp_create(ns_pool *pool, const ns_spread *spread, const char *prefix, KSPType type, ns_ksp *solver);

/* From x = 0; x may be b. */
void ns_ksp_solve(const ns_ksp *solver, const double *b, double *x);

/* Makes a preconditioner one cycle of hypre's algebraic multigrid, with settings that PETSC_OPTIONS can change. */
void ns_use_algebraic_multigrid(PC pc);

/* y = diag(after) map (x / before). Those two may be NULL. The map need only get the owned entries right. */
typedef struct ns_shell {
    ns_spread from, to;
    ns_linear_map map;
    const double *before, *after;
    double *x, *y;
} ns_shell;

/* For a shell whose spreads are set, and which is not moved afterwards. */
ns_status ns_shell_matrix(ns_pool *pool, ns_shell *shell, Mat *matrix);
ns_status ns_shell_preconditioner(ns_pool *pool, ns_shell *shell, PC pc);

/* A copy of a square matrix, for each of some interleaved components. */
typedef struct ns_assembled {
    Mat matrix;
    int components;
    PetscInt *number; /* [rows * components] PETSc's for each */
} ns_assembled;

/* The first takes the pattern, and the second the values. */
ns_status ns_assembled_create(ns_pool *pool, const ns_matrix *a, int components, ns_assembled *copy);
ns_status ns_assembled_fill(const ns_assembled *copy, const ns_matrix *a);

#endif
