/* What the files petsc_*.c do for the rest of this layer, wherever an object has a team. Only the tools for MPI link
 * them. In the others these functions are NULL, and so is every team. */
#ifndef NS_BACKEND_H
#define NS_BACKEND_H

#include "ns/base/pool.h"

#include <stdbool.h>

#define NS_IF_LINKED __attribute__((weak))

struct ns_team;
struct ns_sharing;
struct ns_exchange;
struct ns_spread;
struct ns_matrix;
struct ns_krylov_task;
struct ns_krylov_result;
struct ns_multigrid_levels;
struct ns_triangle_blocks;

/* For team.h. */
NS_IF_LINKED void ns_petsc_run(const char *tool, int ranks,
                               ns_status (*work)(ns_pool *pool, struct ns_team *team, const void *context),
                               const void *context);
NS_IF_LINKED void ns_petsc_limit(struct ns_team *team, int most);

/* A word has 64 bits. Bytes are merged where all ranks but one have zero. */
typedef enum ns_reduction { NS_SUM_DOUBLES, NS_SUM_WORDS, NS_MAX_WORDS, NS_MERGE_BYTES } ns_reduction;
NS_IF_LINKED void ns_petsc_reduce(const struct ns_team *team, ns_reduction kind, ptrdiff_t count, void *values);

/* For sharing.h. */
typedef enum ns_direction { NS_TO_GHOSTS, NS_TO_SLABS, NS_FROM_SLABS } ns_direction;
NS_IF_LINKED ns_status ns_petsc_exchange_create(ns_pool *pool, const struct ns_sharing *sharing,
                                                struct ns_exchange **exchange);
NS_IF_LINKED void ns_petsc_exchange(const struct ns_sharing *sharing, ns_direction direction, size_t size,
                                    const void *from, void *to);

/* For partition.h. */
NS_IF_LINKED ns_status ns_petsc_partition(const struct ns_matrix *graph, const int *weight, int parts, int *part);

/* For krylov.h. A `restart` of 0 asks for conjugate gradients. */
typedef struct ns_petsc_krylov ns_petsc_krylov;
NS_IF_LINKED ns_status ns_petsc_krylov_create(ns_pool *pool, const struct ns_spread *spread, int restart,
                                              ns_petsc_krylov **krylov);
NS_IF_LINKED void ns_petsc_krylov_solve(ns_petsc_krylov *krylov, const struct ns_krylov_task *task, const double *b,
                                        double *x, struct ns_krylov_result *result);

/* For factor.h, whose first matrix gives it its pattern. */
typedef enum ns_inversion { NS_BY_LU, NS_BY_CHOLESKY, NS_BY_MULTIGRID } ns_inversion;
typedef struct ns_petsc_factor ns_petsc_factor;
NS_IF_LINKED ns_status ns_petsc_factor_create(ns_pool *pool, ns_inversion method, const struct ns_matrix *a,
                                              ns_petsc_factor **factor);
NS_IF_LINKED ns_status ns_petsc_factor_compute(ns_petsc_factor *factor, const struct ns_matrix *a);

/* `x` may be b. If it is NULL, this returns b' x instead. */
NS_IF_LINKED double ns_petsc_factor_solve(ns_petsc_factor *factor, int components, const double *b, double *x);

/* For multigrid.h. */
typedef struct ns_petsc_cycle ns_petsc_cycle;
NS_IF_LINKED ns_status ns_petsc_cycle_create(ns_pool *pool, const struct ns_multigrid_levels *levels,
                                             ns_petsc_cycle **cycle);
NS_IF_LINKED ns_status ns_petsc_cycle_update(ns_petsc_cycle *cycle);
NS_IF_LINKED void ns_petsc_cycle_apply(ns_petsc_cycle *cycle, const double *b, double *x);

/* For triangle.h. */
typedef struct ns_petsc_split ns_petsc_split;
NS_IF_LINKED ns_status ns_petsc_split_create(ns_pool *pool, const struct ns_triangle_blocks *blocks,
                                             ns_petsc_split **split);
NS_IF_LINKED void ns_petsc_split_apply(ns_petsc_split *split, const double *b, double *x);

#endif
