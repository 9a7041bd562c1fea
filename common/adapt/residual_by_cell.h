/* Localises eta_h to cells by integration by parts, as the paper does: the four indicators eta_K^1 to eta_K^4. */
#ifndef NS_RESIDUAL_BY_CELL_H
#define NS_RESIDUAL_BY_CELL_H

#include "space_residual.h"

typedef struct ns_cell_residuals ns_cell_residuals;

/* parts[cells * NS_CELL_PARTS] will receive the sums over the steps of k |eta_K^i|. */
ns_status ns_cell_residuals_create(ns_pool *pool, const ns_space_residual *residual, double *parts,
                                   ns_cell_residuals **sums);

/* Adds the step of length k that the residual is set to, and returns its share of the paper's E_h. */
double ns_cell_residuals_add(ns_cell_residuals *sums, double k);

#endif
