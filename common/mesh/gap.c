#include "ns/mesh/gap.h"

#include "vector3.h"

/* The i-th way to write NS_GAP_DEGREE as a sum of `dim` counts. */
static void gap_lattice(int dim, int i, int count[3])
{
    count[2] = 0;
    while (dim == 3 && i > NS_GAP_DEGREE - count[2]) { /* past a whole row of the triangle */
        i -= NS_GAP_DEGREE + 1 - count[2];
        count[2]++;
    }
    count[1] = i;
    count[0] = NS_GAP_DEGREE - count[1] - count[2];
}

void ns_gap_node(int dim, int i, double mu[3])
{
    int count[3];
    gap_lattice(dim, i, count);
    for (int k = 0; k < 3; k++)
        mu[k] = (double)count[k] / NS_GAP_DEGREE;
}

/* Lagrange interpolation: the node with the counts m has the function prod_k prod_{j < m_k} (degree mu_k - j) / (j +
 * 1). */
double ns_gap_at(const ns_mesh *mesh, const double *gap, int facet, const double *mu)
{
    if (!gap)
        return 0;
    double sum = 0;
    for (int i = 0; i < ns_gap_nodes(mesh->dim); i++) {
        int count[3];
        gap_lattice(mesh->dim, i, count);
        double term = gap[facet * ns_gap_nodes(mesh->dim) + i];
        for (int k = 0; k < mesh->dim; k++)
            for (int j = 0; j < count[k]; j++)
                term *= (NS_GAP_DEGREE * mu[k] - j) / (j + 1);
        sum += term;
    }
    return sum;
}

/* Of the central differences along a facet, in its barycentric coordinates. */
static const double difference_step = 1e-4;

/* A little way from mu towards vertex i and away from vertex 0, and the same way back. `slope` receives the gradient,
 * along the facet, of the coordinate that this changes. */
static void step_along(const ns_mesh *mesh, int facet, const double *mu, const ns_point *point, int i,
                       double moved[2][3], double slope[3])
{
    for (int back = 0; back < 2; back++)
        for (int k = 0; k < mesh->dim; k++)
            moved[back][k] = mu[k] + (back ? -difference_step : difference_step) * ((k == i) - (k == 0));
    ns_copy3(point->gradient[i + (i >= mesh->facet_side[facet] % (mesh->dim + 1))], slope);
    ns_reject3(point->normal, slope);
}

/* To first order in the gap, the normal tilts by minus its gradient. */
void ns_true_normal(const ns_mesh *mesh, int facet, const double *mu, const ns_point *point, double normal[3])
{
    ns_copy3(point->normal, normal);
    if (!ns_has_gap(mesh, mesh->gap, facet))
        return;
    for (int i = 1; i < mesh->dim; i++) {
        double moved[2][3] = {{0}}, slope[3];
        step_along(mesh, facet, mu, point, i, moved, slope);
        const double rise = ns_gap_at(mesh, mesh->gap, facet, moved[0]) - ns_gap_at(mesh, mesh->gap, facet, moved[1]);
        ns_add3(-rise / (2 * difference_step), slope, normal);
    }
    ns_normalise3(normal);
}

double ns_facet_curvature(const ns_mesh *mesh, int facet, const double *mu, const ns_point *point)
{
    double sum = point->normal[1] * point->inverse_radius;
    for (int i = 1; i < mesh->dim; i++) {
        double moved[2][3] = {{0}}, slope[3];
        ns_point near[2];
        step_along(mesh, facet, mu, point, i, moved, slope);
        for (int back = 0; back < 2; back++)
            ns_side_point(mesh, mesh->facet_side[facet], moved[back], &near[back]);
        sum += (ns_dot3(near[0].normal, slope) - ns_dot3(near[1].normal, slope)) / (2 * difference_step);
    }
    return sum;
}

bool ns_has_gap(const ns_mesh *mesh, const double *gap, int facet)
{
    if (!gap)
        return false;
    for (int i = 0; i < ns_gap_nodes(mesh->dim); i++)
        if (gap[facet * ns_gap_nodes(mesh->dim) + i] != 0)
            return true;
    return false;
}

double ns_shortfall(const ns_mesh *mesh, int facet)
{
    const double negligible = 1e-6; /* of the facet's size; a node that is this near has arrived */
    if (!mesh->gap)
        return 0;
    double largest = 0;
    for (int i = 0; i < ns_gap_nodes(mesh->dim); i++) {
        int count[3];
        gap_lattice(mesh->dim, i, count);
        if (2 * count[0] % NS_GAP_DEGREE == 0 && 2 * count[1] % NS_GAP_DEGREE == 0) /* a vertex, or an edge's middle */
            largest = fmax(largest, fabs(mesh->gap[facet * ns_gap_nodes(mesh->dim) + i]));
    }
    if (largest == 0)
        return 0;
    ns_point centre;
    ns_side_centre(mesh, mesh->facet_side[facet], &centre);
    const double share = largest / (mesh->dim == 2 ? centre.measure : sqrt(centre.measure));
    return share > negligible ? share : 0;
}

double ns_worst_shortfall(const ns_mesh *mesh, ns_place *place)
{
    int worst = 0;
    double largest = 0;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (ns_shortfall(mesh, facet) > largest) {
            largest = ns_shortfall(mesh, facet);
            worst = facet;
        }
    ns_point centre;
    ns_side_centre(mesh, mesh->facet_side[worst], &centre);
    *place = ns_place_text(mesh->dim, centre.x);
    return largest;
}
