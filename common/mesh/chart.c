/* Evaluates a chart, and finds the point on it that is nearest to a given one. */
#include "ns/mesh/chart.h"

#include "triangle_tree.h"
#include "vector3.h"

#include <float.h>

double ns_chart_abscissa(int degree, int i)
{
    return (1 - cos(M_PI * i / degree)) / 2;
}

ns_status ns_chart_prepare(ns_pool *pool, ns_chart *chart)
{
    if (chart->kind == NS_CHART_TRIANGLES)
        return chart->tree
                   ? NS_OK
                   : ns_triangle_tree_create(pool, chart->node, chart->triangle_count, chart->triangle, &chart->tree);
    for (int i = 0; i <= chart->degree; i++)
        chart->abscissa[i] = ns_chart_abscissa(chart->degree, i);
    for (int i = 0; i <= chart->degree; i++) {
        chart->weight[i] = 1;
        for (int j = 0; j <= chart->degree; j++)
            chart->weight[i] /= j == i ? 1 : chart->abscissa[i] - chart->abscissa[j];
    }
    return NS_OK;
}

/* Lagrange's polynomials of one piece, at one parameter. */
typedef struct basis {
    int first, count; /* its nodes */
    double value[NS_MAX_CHART_DEGREE + 1], slope[NS_MAX_CHART_DEGREE + 1];
} basis;

/* At t in [0, 1]. Polynomial i is weight_i prod_{j != i} (t - t_j); two sweeps give all of them and their derivatives
 * in linear time. */
static basis basis_in_piece(const ns_chart *chart, int piece, double t)
{
    basis b = {.first = piece * chart->degree, .count = chart->degree + 1};
    double product = 1, slope = 0;
    for (int i = 0; i < b.count; i++) { /* the factors before node i */
        b.value[i] = product;
        b.slope[i] = slope;
        slope = slope * (t - chart->abscissa[i]) + product;
        product *= t - chart->abscissa[i];
    }
    product = 1;
    slope = 0;
    for (int i = b.count - 1; i >= 0; i--) { /* and those after it */
        b.slope[i] = chart->weight[i] * (b.slope[i] * product + b.value[i] * slope);
        b.value[i] *= chart->weight[i] * product;
        slope = slope * (t - chart->abscissa[i]) + product;
        product *= t - chart->abscissa[i];
    }
    return b;
}

/* At the chart's parameter s. Along a curve's second parameter the basis is the constant 1. */
static basis basis_at(const ns_chart *chart, int direction, double s)
{
    if (!chart->pieces[direction])
        return (basis){.count = 1, .value = {1}};
    const int piece = (int)fmax(fmin(floor(s), chart->pieces[direction] - 1), 0);
    return basis_in_piece(chart, piece, s - piece);
}

/* The tensor product of two bases with the nodes. It sums offsets from a node of the piece, so that a small piece far
 * from the origin keeps its digits. */
static void combine(const ns_chart *chart, const basis *u, const basis *v, double x[3], double tangent[2][3])
{
    const ptrdiff_t width = ns_chart_nodes_along(chart, 0);
    const double *origin = chart->node[v->first * width + u->first];
    for (int k = 0; k < 3; k++)
        x[k] = tangent[0][k] = tangent[1][k] = 0;
    for (int j = 0; j < v->count; j++) {
        double value[3] = {0}, slope[3] = {0};
        for (int i = 0; i < u->count; i++) {
            double offset[3];
            ns_subtract3(chart->node[(v->first + j) * width + u->first + i], origin, offset);
            ns_add3(u->value[i], offset, value);
            ns_add3(u->slope[i], offset, slope);
        }
        ns_add3(v->value[j], value, x);
        ns_add3(v->value[j], slope, tangent[0]);
        ns_add3(v->slope[j], value, tangent[1]);
    }
    ns_add3(1, origin, x);
}

void ns_chart_point(const ns_chart *chart, const double s[2], double x[3], double tangent[2][3])
{
    const basis u = basis_at(chart, 0, s[0]), v = basis_at(chart, 1, s[1]);
    combine(chart, &u, &v, x, tangent);
}

/* The least-squares problem at the parameters s: the offset from the chart's point to x, its squared length, and the
 * tangents, which are the columns of the Jacobian. */
typedef struct residual {
    double s[2], offset[3], tangent[2][3], square;
} residual;

/* Keeps the part of a vector that must vanish at an intersection: along `axis` for a curve and a plane, and across it
 * for a surface and a line. Without an axis it keeps all. */
static void project_for_intersection(const ns_chart *chart, const double *axis, double vector[3])
{
    const double along = axis ? ns_dot3(axis, vector) : 0;
    for (int k = 0; axis && k < 3; k++)
        vector[k] = chart->kind == NS_CHART_CURVE ? along * axis[k] : vector[k] - along * axis[k];
}

/* At (u, v), clamped to the chart. */
static residual residual_at(const ns_chart *chart, const double x[3], const double *axis, double u, double v)
{
    residual m = {.s = {fmax(fmin(u, chart->pieces[0]), 0), fmax(fmin(v, chart->pieces[1]), 0)}};
    ns_chart_point(chart, m.s, m.offset, m.tangent);
    ns_subtract3(x, m.offset, m.offset);
    project_for_intersection(chart, axis, m.offset);
    project_for_intersection(chart, axis, m.tangent[0]);
    project_for_intersection(chart, axis, m.tangent[1]);
    m.square = ns_dot3(m.offset, m.offset);
    return m;
}

/* The Gauss-Newton step, in the parameters that are free to move. It is at most one piece long, because the next piece
 * may have quite another size. Returns the square of its length in space. */
static double choose_step(const ns_chart *chart, const residual *m, double step[2])
{
    const double collapsed = 1e-20; /* a squared tangent over the other's, as at a pole */
    const double square[2] = {ns_dot3(m->tangent[0], m->tangent[0]), ns_dot3(m->tangent[1], m->tangent[1])};
    double rhs[2];
    bool free[2];
    for (int i = 0; i < 2; i++) {
        rhs[i] = ns_dot3(m->tangent[i], m->offset);
        /* A parameter is fixed at a pole, and at a bound that the descent would cross. */
        free[i] = square[i] > collapsed * square[1 - i] && (rhs[i] < 0 ? m->s[i] > 0 : m->s[i] < chart->pieces[i]);
        step[i] = free[i] ? rhs[i] / square[i] : 0;
    }
    /* The normal equations in both parameters. If they are singular, the separate steps above stand. */
    const double mixed = ns_dot3(m->tangent[0], m->tangent[1]), determinant = square[0] * square[1] - mixed * mixed;
    if (free[0] && free[1] && determinant > DBL_EPSILON * square[0] * square[1]) {
        step[0] = (square[1] * rhs[0] - mixed * rhs[1]) / determinant;
        step[1] = (square[0] * rhs[1] - mixed * rhs[0]) / determinant;
    }
    const double length2 = step[0] * rhs[0] + step[1] * rhs[1], longest = fmax(fmax(fabs(step[0]), fabs(step[1])), 1);
    step[0] /= longest;
    step[1] /= longest;
    return length2;
}

/* Gauss-Newton from s, with each step halved until it lowers the residual. Beyond the steps for converging within a
 * piece, it has one for each piece that it may have to cross. */
static residual minimise(const ns_chart *chart, const double x[3], const double *axis, const double s[2])
{
    enum { STEPS_IN_PIECE = 60, HALVINGS = 30 };
    const double stagnant = 1e-12;    /* a step's square over the distance's, at which that stops changing */
    const double of_precision = 1e-4; /* squared: a step of a hundredth of the chart's precision is the last */
    const double exact = of_precision * chart->precision * chart->precision;
    residual m = residual_at(chart, x, axis, s[0], s[1]);
    for (int steps = STEPS_IN_PIECE + chart->pieces[0] + chart->pieces[1]; steps > 0; steps--) {
        double step[2];
        if (choose_step(chart, &m, step) <= fmax(stagnant * m.square, exact))
            break;
        residual next = m;
        for (int halving = 0; halving < HALVINGS && !(next.square < m.square); halving++)
            next = residual_at(chart, x, axis, m.s[0] + ldexp(step[0], -halving), m.s[1] + ldexp(step[1], -halving));
        if (!(next.square < m.square))
            break;
        m = next;
    }
    return m;
}

double ns_chart_descend(const ns_chart *chart, const double x[3], double s[2])
{
    const residual m = minimise(chart, x, NULL, s);
    s[0] = m.s[0];
    s[1] = m.s[1];
    return sqrt(m.square);
}

bool ns_chart_intersect(const ns_chart *chart, const double x[3], const double axis[3], double s[2])
{
    const double nearby = 10; /* a point this many times as far from x as the start is on another part of the chart */
    const residual m = minimise(chart, x, axis, s);
    if (sqrt(m.square) > chart->precision || residual_at(chart, x, NULL, m.s[0], m.s[1]).square >
                                                 nearby * nearby * residual_at(chart, x, NULL, s[0], s[1]).square)
        return false;
    s[0] = m.s[0];
    s[1] = m.s[1];
    return true;
}

/* It descends from each segment between two nodes that may hold the nearest point. Two sides of a thin body can be
 * far nearer to each other than the nodes on either. */
double ns_chart_search(const ns_chart *curve, const double x[3], double low, double high, double *s)
{
    /* Every point of a straight segment is within half its length of an end; a little more allows for a curved one. */
    const double of_segment = 0.6;
    const int degree = curve->degree, first = degree * (int)fmax(fmin(floor(low), curve->pieces[0] - 1), 0);
    const int last = NS_MAX(degree * (int)fmax(fmin(ceil(high), curve->pieces[0]), 0), first + degree);
    double nearest_node = INFINITY, best = INFINITY;
    for (int i = first; i <= last; i++)
        nearest_node = fmin(nearest_node, ns_distance2(curve->node[i], x));
    *s = low;
    for (int i = first; i < last && best > curve->precision; i++) {
        const double *a = curve->node[i], *b = curve->node[i + 1];
        const double reach = fmin(sqrt(nearest_node), best) + of_segment * ns_distance(a, b);
        if (fmin(ns_distance2(a, x), ns_distance2(b, x)) > reach * reach)
            continue;
        const int piece = i / degree;
        double at[2] = {piece + (curve->abscissa[i % degree] + curve->abscissa[i % degree + 1]) / 2, 0};
        const double distance = ns_chart_descend(curve, x, at);
        if (distance < best) {
            best = distance;
            *s = at[0];
        }
    }
    return best;
}

double ns_chart_kink(const ns_chart *curve, int i)
{
    const basis before = basis_in_piece(curve, i - 1, 1), after = basis_in_piece(curve, i, 0);
    const basis across = basis_at(curve, 1, 0);
    double x[3], arriving[2][3], leaving[2][3];
    combine(curve, &before, &across, x, arriving);
    combine(curve, &after, &across, x, leaving);
    return ns_angle3(arriving[0], leaving[0]);
}

/* Gram-Schmidt with pivoting on the nodes' offsets: each round takes the longest that is left. The chart is flat if
 * nothing is left after as many rounds as it has dimensions. */
bool ns_chart_is_flat(const ns_chart *chart)
{
    const int dim = chart->kind == NS_CHART_CURVE ? 1 : 2;
    double axis[3][3] = {{0}}, reach = 0;
    for (int round = 0; round <= dim; round++) {
        for (int i = 0; i < chart->node_count; i++) {
            double rest[3];
            ns_subtract3(chart->node[i], chart->node[0], rest);
            for (int earlier = 0; earlier < round; earlier++)
                ns_reject3(axis[earlier], rest);
            if (ns_dot3(rest, rest) > ns_dot3(axis[round], axis[round]))
                ns_copy3(rest, axis[round]);
        }
        reach = ns_normalise3(axis[round]);
    }
    return reach <= chart->precision;
}

double ns_triangles_nearest(const ns_chart *chart, const double x[3], const double side[3], double nearest[3],
                            double normal[3])
{
    return ns_triangle_tree_nearest(chart->tree, x, side, nearest, normal);
}

double ns_points_extent(int count, double (*x)[3])
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int i = 0; i < count; i++)
        for (int k = 0; k < 3; k++) {
            low[k] = fmin(low[k], x[i][k]);
            high[k] = fmax(high[k], x[i][k]);
        }
    return count ? ns_distance(low, high) : 0;
}

double ns_points_precision(int count, double (*x)[3])
{
    /* Eleven digits of the size, and the rounding of coordinates far from the origin. */
    const double of_extent = 1e-11, of_position = 100 * DBL_EPSILON;
    return count ? of_extent * ns_points_extent(count, x) + of_position * sqrt(ns_dot3(x[0], x[0])) : 0;
}
