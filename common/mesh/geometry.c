#include "ns/mesh/geometry.h"

#include "vector3.h"

#include <string.h>

/* The determinant of three vectors, a . (b x c). */
static double triple(const double a[3], const double b[3], const double c[3])
{
    double normal[3];
    ns_cross3(b, c, normal);
    return ns_dot3(a, normal);
}

/* The position, and tangent[j] = dx/dl_{j+1}. A triangle's third tangent is the z axis. */
static void map(const ns_mesh *mesh, int cell, const double lambda[4], double x[3], double tangent[3][3])
{
    const int dim = mesh->dim, *v = ns_cell_vertices(mesh, cell);
    double slope[4][3] = {{0}};
    for (int k = 0; k < 3; k++) {
        x[k] = mesh->x[v[0]][k];
        for (int i = 1; i <= dim; i++) {
            slope[i][k] = mesh->x[v[i]][k] - mesh->x[v[0]][k];
            x[k] += lambda[i] * slope[i][k];
        }
    }
    for (int e = 0; mesh->bend && e < ns_edges_of(dim); e++) {
        const int i = ns_edge_vertices[e][0], j = ns_edge_vertices[e][1];
        const double *bend = mesh->bend[ns_cell_edges(mesh, cell)[e]];
        for (int k = 0; k < dim; k++) {
            x[k] += 4 * lambda[i] * lambda[j] * bend[k];
            slope[i][k] += 4 * lambda[j] * bend[k];
            slope[j][k] += 4 * lambda[i] * bend[k];
        }
    }
    for (int j = 0; j < 3; j++)
        for (int k = 0; k < 3; k++)
            tangent[j][k] = j < dim ? slope[j + 1][k] - slope[0][k] : k == 2;
}

void ns_cell_point(const ns_mesh *mesh, int cell, const double lambda[4], ns_point *point)
{
    ns_point p = {.cell = cell};
    memcpy(p.lambda, lambda, (size_t)(mesh->dim + 1) * sizeof *lambda);
    double tangent[3][3];
    map(mesh, cell, p.lambda, p.x, tangent);
    const double determinant = triple(tangent[0], tangent[1], tangent[2]), inverse = 1 / determinant;
    /* The gradients of l_1 to l_dim are the rows of the inverse Jacobian, by cofactors. All the gradients sum to
     * zero. */
    for (int j = 0; j < mesh->dim; j++) {
        ns_cross3(tangent[(j + 1) % 3], tangent[(j + 2) % 3], p.gradient[j + 1]);
        for (int k = 0; k < 3; k++) {
            p.gradient[j + 1][k] *= inverse;
            p.gradient[0][k] -= p.gradient[j + 1][k];
        }
    }
    p.measure = determinant / (mesh->dim == 2 ? 2 : 6);
    p.weight = p.measure;
    if (mesh->axisymmetric) {
        const double on_axis = 1e-18; /* the squared radius, in heights of the cell */
        const bool off_axis = p.x[1] * p.x[1] * ns_dot3(p.gradient[0], p.gradient[0]) > on_axis;
        p.weight *= off_axis ? 2 * M_PI * p.x[1] : 0;
        p.inverse_radius = off_axis ? 1 / p.x[1] : 0;
    }
    *point = p;
}

void ns_side_point(const ns_mesh *mesh, int side, const double *mu, ns_point *point)
{
    const int opposite = side % (mesh->dim + 1);
    double lambda[4] = {0};
    for (int i = 0; i < (mesh->dim == 2 ? 2 : 3); i++)
        lambda[i + (i >= opposite)] = mu[i];
    ns_cell_point(mesh, side / (mesh->dim + 1), lambda, point);
    const double *inward = point->gradient[opposite], length = sqrt(ns_dot3(inward, inward));
    for (int k = 0; k < 3; k++)
        point->normal[k] = -inward[k] / length;
    /* The height over the side is 1 / |grad l|, and a simplex's volume is its base times its height over dim. */
    point->measure *= mesh->dim * length;
    point->weight *= mesh->dim * length;
}

void ns_side_centre(const ns_mesh *mesh, int side, ns_point *point)
{
    const double share = 1.0 / mesh->dim;
    ns_side_point(mesh, side, (const double[]){share, share, share}, point);
}

bool ns_cell_is_curved(const ns_mesh *mesh, int cell)
{
    for (int e = 0; mesh->bend && e < ns_edges_of(mesh->dim); e++) {
        const double *bend = mesh->bend[ns_cell_edges(mesh, cell)[e]];
        if (bend[0] != 0 || bend[1] != 0 || bend[2] != 0)
            return true;
    }
    return false;
}

bool ns_side_is_curved(const ns_mesh *mesh, int side)
{
    const double straight = 1e-12; /* the square of a change of the normal */
    ns_point centre, corner;
    if (!ns_cell_is_curved(mesh, side / (mesh->dim + 1)))
        return false;
    ns_side_centre(mesh, side, &centre);
    for (int i = 0; i < mesh->dim; i++) {
        ns_side_point(mesh, side, (const double[]){i == 0, i == 1, i == 2}, &corner);
        if (ns_distance2(centre.normal, corner.normal) > straight)
            return true;
    }
    return false;
}

double ns_simplex_determinant(int dim, double (*x)[3], const int *vertices)
{
    double tangent[3][3];
    for (int j = 0; j < 3; j++)
        for (int k = 0; k < 3; k++)
            tangent[j][k] = j < dim ? x[vertices[j + 1]][k] - x[vertices[0]][k] : k == 2;
    return triple(tangent[0], tangent[1], tangent[2]);
}

double ns_cell_validity(const ns_mesh *mesh, int cell)
{
    if (!ns_cell_is_curved(mesh, cell)) {
        const double determinant = ns_simplex_determinant(mesh->dim, mesh->x, ns_cell_vertices(mesh, cell));
        return isfinite(determinant) && determinant > 0 ? 1 : -1;
    }
    /* The tangents are linear, so the Bernstein coefficients of their determinant are means of mixed determinants of
     * their values at the vertices. The coefficients enclose the polynomial. */
    double t[4][3][3], x[3], least = INFINITY, most = 0;
    for (int a = 0; a <= mesh->dim; a++)
        map(mesh, cell, (const double[]){a == 0, a == 1, a == 2, a == 3}, x, t[a]);
    for (int a = 0; a <= mesh->dim; a++)
        for (int b = a; b <= mesh->dim; b++)
            for (int c = b; c <= (mesh->dim == 2 ? b : 3); c++) {
                double sum = triple(t[a][0], t[b][1], t[c][2]) + triple(t[b][0], t[a][1], t[c][2]);
                if (mesh->dim == 3)
                    sum += triple(t[a][0], t[c][1], t[b][2]) + triple(t[c][0], t[a][1], t[b][2]) +
                           triple(t[b][0], t[c][1], t[a][2]) + triple(t[c][0], t[b][1], t[a][2]);
                if (!isfinite(sum))
                    return -1;
                least = fmin(least, sum);
                most = fmax(most, fabs(sum));
            }
    return most > 0 ? least / most : -1;
}

void ns_cell_centre(const ns_mesh *mesh, int cell, ns_point *point)
{
    const double share = 1.0 / (mesh->dim + 1);
    ns_cell_point(mesh, cell, (const double[]){share, share, share, share}, point);
}

double ns_cell_height(const ns_mesh *mesh, int cell)
{
    ns_point centre;
    ns_cell_centre(mesh, cell, &centre);
    double steepest = 0;
    for (int i = 0; i <= mesh->dim; i++)
        steepest = fmax(steepest, ns_dot3(centre.gradient[i], centre.gradient[i]));
    return 1 / sqrt(steepest);
}

double ns_cell_invert(const ns_mesh *mesh, int cell, const double x[3], ns_point *p)
{
    enum { MAX_ITERATIONS = 20 };
    const double tolerance = 1e-7; /* on a step in the barycentric coordinates; the error after it is near its square */
    const double far_outside = -2; /* a barycentric coordinate at which the search is given up */
    ns_cell_centre(mesh, cell, p);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        const double residual[3] = {x[0] - p->x[0], x[1] - p->x[1], x[2] - p->x[2]};
        double lambda[4] = {0}, least = INFINITY, change = 0;
        for (int i = 0; i <= mesh->dim; i++) {
            lambda[i] = p->lambda[i] + ns_dot3(p->gradient[i], residual);
            least = fmin(least, lambda[i]);
            change = fmax(change, fabs(lambda[i] - p->lambda[i]));
        }
        if (least < far_outside)
            break;
        ns_cell_point(mesh, cell, lambda, p);
        if (change < tolerance || !ns_cell_is_curved(mesh, cell))
            return least;
    }
    return -INFINITY;
}

bool ns_mesh_locate(const ns_mesh *mesh, const double x[3], ns_point *point)
{
    /* How far outside a cell a point may be, in barycentric coordinates: the true boundary can pass outside a curved
     * cell, whereas a straight one need only allow for rounded input. */
    const double curved_margin = 0.05, straight_margin = 1e-6;
    double best = -INFINITY;
    for (int cell = 0; cell < mesh->cell_count && best < 0; cell++) {
        ns_point candidate;
        const double depth = ns_cell_invert(mesh, cell, x, &candidate);
        if (depth > best && depth > (ns_cell_is_curved(mesh, cell) ? -curved_margin : -straight_margin)) {
            best = depth;
            *point = candidate;
        }
    }
    return isfinite(best);
}
