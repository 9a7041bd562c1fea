/* Boxes within boxes around a chart's triangles, for ns_triangles_nearest. */
#ifndef NS_TRIANGLE_TREE_H
#define NS_TRIANGLE_TREE_H

#include "ns/mesh/chart.h"

typedef struct ns_triangle_tree ns_triangle_tree;

ns_status ns_triangle_tree_create(ns_pool *pool, const ns_chart *chart, ns_triangle_tree **tree);

#endif
