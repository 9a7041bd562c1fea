#include "ns/fem/element.h"

ns_element ns_element_create(int dim, int degree)
{
    ns_element e = {.dim = dim, .degree = degree};
    for (int i = 0; i <= dim; i++)
        e.lattice[e.count++][i] = degree;
    for (int edge = 0; edge < ns_edges_of(dim); edge++)
        for (int along = 1; along < degree; along++) {
            e.lattice[e.count][ns_edge_vertices[edge][0]] = degree - along;
            e.lattice[e.count++][ns_edge_vertices[edge][1]] = along;
        }
    if (degree < 3)
        return e;
    /* A cubic has a node in the middle of each face. A triangle is the face opposite a fourth vertex. */
    for (int opposite = dim == 2 ? 3 : 0; opposite < 4; opposite++) {
        for (int i = 0; i < 4; i++)
            e.lattice[e.count][i] = i != opposite;
        e.count++;
    }
    return e;
}

void ns_element_node(const ns_element *element, int node, double lambda[4])
{
    for (int i = 0; i < 4; i++)
        lambda[i] = (double)element->lattice[node][i] / element->degree;
}

/* The function of node m is the product over i of factor[i][m_i] = prod_{j < m_i} (degree lambda_i - j) / (j + 1). */
void ns_element_reference(const ns_element *element, const double lambda[4], ns_basis *basis)
{
    static const double reciprocal[] = {1, 1.0 / 2, 1.0 / 3};
    double factor[4][4], slope[4][4];
    for (int i = 0; i < 4; i++) {
        const double scaled = i <= element->dim ? element->degree * lambda[i] : 0;
        factor[i][0] = 1;
        slope[i][0] = 0;
        for (int j = 0; j < 3; j++) {
            factor[i][j + 1] = factor[i][j] * (scaled - j) * reciprocal[j];
            slope[i][j + 1] = (slope[i][j] * (scaled - j) + factor[i][j] * element->degree) * reciprocal[j];
        }
    }
    for (int node = 0; node < element->count; node++) {
        const int *m = element->lattice[node];
        const double a = factor[0][m[0]], b = factor[1][m[1]], c = factor[2][m[2]], d = factor[3][m[3]];
        const double first = slope[0][m[0]] * b * c * d; /* by lambda_0, which is 1 less the others */
        basis->value[node] = a * b * c * d;
        basis->gradient[node][0] = a * slope[1][m[1]] * c * d - first;
        basis->gradient[node][1] = a * b * slope[2][m[2]] * d - first;
        basis->gradient[node][2] = element->dim == 3 ? a * b * c * slope[3][m[3]] - first : 0;
    }
}

void ns_element_evaluate(const ns_element *element, const ns_point *point, ns_basis *basis)
{
    ns_element_reference(element, point->lambda, basis);
    for (int node = 0; node < element->count; node++) {
        double *g = basis->gradient[node];
        const double a = g[0], b = g[1], c = g[2];
        for (int k = 0; k < 3; k++)
            g[k] = a * point->gradient[1][k] + b * point->gradient[2][k] + c * point->gradient[3][k];
    }
}
