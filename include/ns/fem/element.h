/* Lagrange elements of degree 1 to 3 on triangles and tetrahedra. */
#ifndef NS_ELEMENT_H
#define NS_ELEMENT_H

#include "ns/mesh/geometry.h"

enum { NS_MAX_NODES = 20 };

/* The nodes are the vertices, then those on each edge from its first vertex to its second, then those on faces. */
typedef struct ns_element {
    int dim, degree, count;
    int lattice[NS_MAX_NODES][4]; /* each node's barycentric coordinates, times the degree */
} ns_element;

typedef struct ns_basis {
    double value[NS_MAX_NODES];
    double gradient[NS_MAX_NODES][3];
} ns_basis;

static inline int ns_node_count(int dim, int degree)
{
    return (degree + 1) * (degree + 2) * (dim == 2 ? 3 : degree + 3) / 6;
}

static inline int ns_facet_node_count(int dim, int degree)
{
    return dim == 2 ? degree + 1 : ns_node_count(2, degree);
}

ns_element ns_element_create(int dim, int degree);

void ns_element_node(const ns_element *element, int node, double lambda[4]);

/* Values, and derivatives with respect to lambda[1..dim]. */
void ns_element_reference(const ns_element *element, const double lambda[4], ns_basis *basis);

/* Values, and gradients in space. */
void ns_element_evaluate(const ns_element *element, const ns_point *point, ns_basis *basis);

#endif
