/* Finds the cells that hold many points, each in logarithmic time: a tree of the boxes around the cells. */
#ifndef NS_LOCATOR_H
#define NS_LOCATOR_H

#include "ns/mesh/geometry.h"

typedef struct ns_locator ns_locator;

ns_status ns_locator_create(ns_pool *pool, const ns_mesh *mesh, ns_locator **locator);

/* The cell that holds x, or else one nearby, and the point of that cell which is about the nearest to x. Returns the
 * least barycentric coordinate of x there, which is negative outside. Nearby points are found fastest one after the
 * other. */
double ns_locator_find(ns_locator *locator, const double x[3], ns_point *point);

#endif
