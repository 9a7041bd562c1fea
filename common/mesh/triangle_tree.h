/* A hierarchy of bounding boxes, for finding the nearest point on a set of triangles. */
#ifndef NS_TRIANGLE_TREE_H
#define NS_TRIANGLE_TREE_H

#include "ns/base/pool.h"

typedef struct ns_triangle_tree ns_triangle_tree;

/* Over triangle[count], whose corners are in `node`. The tree refers to both arrays, which must outlast it. */
ns_status ns_triangle_tree_create(ns_pool *pool, double (*node)[3], int count, int (*triangle)[3],
                                  ns_triangle_tree **tree);

/* As ns_triangles_nearest. */
double ns_triangle_tree_nearest(const ns_triangle_tree *tree, const double x[3], const double side[3],
                                double nearest[3], double normal[3]);

#endif
