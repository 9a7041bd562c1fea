/* Patch extrapolation (Rognes and Logg): raises a function's degree by one. */
#ifndef NS_EXTRAPOLATE_H
#define NS_EXTRAPOLATE_H

#include "ns/fem/space.h"

/* On each cell, a polynomial of to's degree is fitted by least squares to the nodal values on a patch around it, and
 * each node of `to` takes the mean of its cells' fits. The matrix gives the increment, the extrapolation minus the
 * function, at the nodes of `to`; it has no entries in the rows that are `empty` (NULL for none). */
ns_status ns_extrapolation_gain(ns_pool *pool, const ns_space *from, const ns_space *to, const bool *empty,
                                ns_matrix *increment);

#endif
