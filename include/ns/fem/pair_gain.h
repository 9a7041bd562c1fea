/* What the extrapolation on patches adds to a state, as a state of the pair one degree higher. */
#ifndef NS_PAIR_GAIN_H
#define NS_PAIR_GAIN_H

#include "ns/fem/space.h"

typedef struct ns_pair_gain ns_pair_gain;

/* It is zero at the velocity nodes of `to` that are `dirichlet`. */
ns_status ns_pair_gain_create(ns_pool *pool, const ns_pair *from, const ns_pair *to, const bool *dirichlet,
                              ns_pair_gain **gain);

void ns_pair_gain_apply(const ns_pair_gain *gain, const double *x, double *y);

#endif
