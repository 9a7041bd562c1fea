/* The periodic pairs of a first mesh: those that a case asks for, and those that a geometry offers. */
#ifndef NS_PERIODIC_PAIRS_H
#define NS_PERIODIC_PAIRS_H

#include "gmsh_model.h"

/* Joins the two groups of each section with periodic = yes. */
ns_status ns_join_periodic_pairs(ns_pool *pool, const ns_model *model, const ns_case *c, ns_mesh *mesh);

/* partner[groups]: the group that each is periodic with, by the file's word or by their names; or -1. */
ns_status ns_find_periodic_pairs(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, int **partner);

#endif
