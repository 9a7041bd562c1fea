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

static basis basis_at(const ns_chart *chart, int direction, double s)
{
    if (!chart->pieces[direction])
        return (basis){.count = 1, .value = {1}};
    const int piece = (int)fmax(fmin(floor(s), chart->pieces[direction] - 1), 0);
    return basis_in_piece(chart, piece, s - piece);
}

/* Relative to a node of the piece, so that a small piece far from the origin keeps its digits. */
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

/* The way from a point of the chart to x, and the chart's tangents there, less the parts that do not count. */
typedef struct miss {
    double s[2], way[3], tangent[2][3], square;
} miss;

static void keep_what_counts(const ns_chart *chart, const double *axis, double vector[3])
{
    const double along = axis ? ns_dot3(axis, vector) : 0;
    for (int k = 0; axis && k < 3; k++)
        vector[k] = chart->kind == NS_CHART_CURVE ? along * axis[k] : vector[k] - along * axis[k];
}

static miss miss_at(const ns_chart *chart, const double x[3], const double *axis, double u, double v)
{
    miss m = {.s = {fmax(fmin(u, chart->pieces[0]), 0), fmax(fmin(v, chart->pieces[1]), 0)}};
    ns_chart_point(chart, m.s, m.way, m.tangent);
    ns_subtract3(x, m.way, m.way);
    keep_what_counts(chart, axis, m.way);
    keep_what_counts(chart, axis, m.tangent[0]);
    keep_what_counts(chart, axis, m.tangent[1]);
    m.square = ns_dot3(m.way, m.way);
    return m;
}

/* The Gauss-Newton step, in the parameters that are free to move. It is at most one piece long, because the next piece
 * may have quite another size. Returns the square of its length in space. */
static double choose_step(const ns_chart *chart, const miss *m, double step[2])
{
    const double collapsed = 1e-20; /* a squared tangent over the other's, as at a pole */
    const double square[2] = {ns_dot3(m->tangent[0], m->tangent[0]), ns_dot3(m->tangent[1], m->tangent[1])};
    double pull[2];
    bool free[2];
    for (int i = 0; i < 2; i++) {
        pull[i] = ns_dot3(m->tangent[i], m->way);
        free[i] = square[i] > collapsed * square[1 - i] && (pull[i] < 0 ? m->s[i] > 0 : m->s[i] < chart->pieces[i]);
        step[i] = free[i] ? pull[i] / square[i] : 0;
    }
    const double mixed = ns_dot3(m->tangent[0], m->tangent[1]), determinant = square[0] * square[1] - mixed * mixed;
    if (free[0] && free[1] && determinant > DBL_EPSILON * square[0] * square[1]) {
        step[0] = (square[1] * pull[0] - mixed * pull[1]) / determinant;
        step[1] = (square[0] * pull[1] - mixed * pull[0]) / determinant;
    }
    const double length2 = step[0] * pull[0] + step[1] * pull[1], longest = fmax(fmax(fabs(step[0]), fabs(step[1])), 1);
    step[0] /= longest;
    step[1] /= longest;
    return length2;
}

static miss minimise(const ns_chart *chart, const double x[3], const double *axis, const double s[2])
{
    enum { STEPS_IN_PIECE = 60, HALVINGS = 30 };
    const double settled = 1e-12; /* a step's square over the distance's, at which that stops changing */
    const double exact = 1e-4 * chart->precision * chart->precision;
    miss m = miss_at(chart, x, axis, s[0], s[1]);
    for (int steps = STEPS_IN_PIECE + chart->pieces[0] + chart->pieces[1]; steps > 0; steps--) {
        double step[2];
        if (choose_step(chart, &m, step) <= fmax(settled * m.square, exact))
            break;
        miss next = m;
        for (int halving = 0; halving < HALVINGS && !(next.square < m.square); halving++)
            next = miss_at(chart, x, axis, m.s[0] + ldexp(step[0], -halving), m.s[1] + ldexp(step[1], -halving));
        if (!(next.square < m.square))
            break;
        m = next;
    }
    return m;
}

double ns_chart_descend(const ns_chart *chart, const double x[3], double s[2])
{
    const miss m = minimise(chart, x, NULL, s);
    s[0] = m.s[0];
    s[1] = m.s[1];
    return sqrt(m.square);
}

bool ns_chart_intersect(const ns_chart *chart, const double x[3], const double axis[3], double s[2])
{
    const double nearby = 10; /* times the distance at the start */
    const miss m = minimise(chart, x, axis, s);
    if (sqrt(m.square) > chart->precision ||
        miss_at(chart, x, NULL, m.s[0], m.s[1]).square > nearby * nearby * miss_at(chart, x, NULL, s[0], s[1]).square)
        return false;
    s[0] = m.s[0];
    s[1] = m.s[1];
    return true;
}

/* It descends from each segment between two nodes that may hold the nearest point. Two sides of a thin body can be
 * far nearer to each other than the nodes on either. */
double ns_chart_search(const ns_chart *curve, const double x[3], double low, double high, double *s)
{
    const int degree = curve->degree, first = degree * (int)fmax(fmin(floor(low), curve->pieces[0] - 1), 0);
    const int last = NS_MAX(degree * (int)fmax(fmin(ceil(high), curve->pieces[0]), 0), first + degree);
    double nearest_node = INFINITY, best = INFINITY;
    for (int i = first; i <= last; i++)
        nearest_node = fmin(nearest_node, ns_distance2(curve->node[i], x));
    *s = low;
    for (int i = first; i < last && best > curve->precision; i++) {
        const double *a = curve->node[i], *b = curve->node[i + 1];
        const double reach = fmin(sqrt(nearest_node), best) + 0.6 * ns_distance(a, b);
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

/* Each round takes the direction in which the nodes reach farthest, of those that are left. */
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
    const double of_extent = 1e-11, of_position = 100 * DBL_EPSILON;
    return count ? of_extent * ns_points_extent(count, x) + of_position * sqrt(ns_dot3(x[0], x[0])) : 0;
}
