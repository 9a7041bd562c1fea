/* Approximates a curve or a surface by polynomial pieces. The knots and creases of CAD surfaces lie along their
 * parameters. So each parameter is cut into pieces by itself, on a few lines across the other, and the grid is checked
 * as a whole afterwards. */
#include "ns/mesh/chart.h"

#include "vector3.h"

enum {
    DEGREE = NS_MAX_CHART_DEGREE,
    LINES = 7,
    MOST_PIECES = 50000, /* along one parameter */
    MOST_NODES = 500000, /* in one chart; beyond either limit the tolerance is loosened */
    /* Evenly spaced points on each line, which show a feature that falls between the nodes of a long piece. */
    CURVE_CHECK_POINTS = 2048,
    SURFACE_CHECK_POINTS = 256,
};

/* Both borders, and lines between them that avoid the simple fractions at which knots tend to lie. */
static const double line_position[LINES] = {0, 1, 0.11, 0.29, 0.53, 0.71, 0.92};

/* A chart's precision over the tolerance on each line: room for the errors along both parameters together. */
static const double allowance = 4;

/* The ends of the pieces along one of the source's parameters. */
typedef struct breaks {
    int pieces;
    double *at; /* [pieces + 1] */
} breaks;

typedef struct cutter {
    const ns_parametric *source;
    int direction, lines, check_points;
    double (*check_point)[3]; /* [lines * check_points] */
    double tolerance;
    ns_chart piece; /* a curve of one piece, without nodes */
} cutter;

/* Check point i along a line, between 0 and 1. */
static double check_position(const cutter *c, int i)
{
    return (i + 0.5) / c->check_points;
}

static void set_parameters(const cutter *c, int line, double along, double s[2])
{
    s[c->direction] = along;
    s[1 - c->direction] = line_position[line];
}

static ns_status create_cutter(ns_pool *pool, const ns_parametric *source, int direction, cutter *c)
{
    const bool curve = source->kind == NS_CHART_CURVE;
    *c = (cutter){.source = source,
                  .direction = direction,
                  .lines = curve ? 1 : LINES,
                  .check_points = curve ? CURVE_CHECK_POINTS : SURFACE_CHECK_POINTS,
                  .piece = {.kind = NS_CHART_CURVE, .degree = DEGREE, .pieces = {1, 0}}};
    const int count = c->lines * c->check_points;
    double(*s)[2];
    NS_NEW(pool, s, count);
    NS_NEW(pool, c->check_point, count);
    for (int i = 0; i < count; i++)
        set_parameters(c, i / c->check_points, check_position(c, i % c->check_points), s[i]);
    NS_TRY(source->evaluate(source->context, count, s, c->check_point));
    c->tolerance = ns_points_precision(count, c->check_point) / allowance;
    return ns_chart_prepare(pool, &c->piece);
}

static double error_at(const ns_chart *chart, double u, double v, const double truth[3])
{
    double x[3], tangent[2][3];
    ns_chart_point(chart, (const double[]){u, v}, x, tangent);
    return ns_distance(x, truth);
}

/* The error of one piece from a to b: between its nodes, and at the check points. */
static ns_status measure_piece(const cutter *c, double a, double b, double *error)
{
    enum { SAMPLES = 2 * DEGREE + 1 };
    double t[SAMPLES], s[LINES * SAMPLES][2], x[LINES * SAMPLES][3];
    for (int i = 0; i < SAMPLES; i++)
        t[i] = i <= DEGREE ? c->piece.abscissa[i] : (t[i - DEGREE - 1] + t[i - DEGREE]) / 2;
    for (int i = 0; i < c->lines * SAMPLES; i++)
        set_parameters(c, i / SAMPLES, a + (b - a) * t[i % SAMPLES], s[i]);
    NS_TRY(c->source->evaluate(c->source->context, c->lines * SAMPLES, s, x));
    *error = 0;
    for (int line = 0; line < c->lines && *error <= c->tolerance; line++) {
        ns_chart piece = c->piece;
        piece.node = x + line * SAMPLES;
        for (int i = DEGREE + 1; i < SAMPLES; i++)
            *error = fmax(*error, error_at(&piece, t[i], 0, piece.node[i]));
        for (int i = (int)ceil(a * c->check_points - 0.5); check_position(c, i) < b && *error <= c->tolerance; i++)
            *error = fmax(*error, error_at(&piece, (check_position(c, i) - a) / (b - a), 0,
                                           c->check_point[line * c->check_points + i]));
    }
    return NS_OK;
}

/* The end of about the longest piece from a that is within the tolerance. At a knot the error jumps, so the bisection
 * closes in on it, and ends just beyond. */
static ns_status find_end(const cutter *c, double a, double width, double *end)
{
    const double shortest = 1e-13;      /* the bracket at which the bisection ends, near the rounding of a parameter */
    const double long_enough = 1.0 / 8; /* a piece whose error is this share of the tolerance could grow but little */
    double good = a, bad = INFINITY, trial = fmin(a + width, 1);
    while (bad - good > shortest && good < 1) {
        double error = 0;
        NS_TRY(measure_piece(c, a, trial, &error));
        if (error <= c->tolerance)
            good = trial;
        else
            bad = trial;
        if (good == trial && isfinite(bad) && error > long_enough * c->tolerance)
            break;
        trial = isfinite(bad) ? (good + bad) / 2 : fmin(a + 2 * (good - a), 1);
    }
    *end = good > a ? good : bad; /* the source may have a jump */
    return NS_OK;
}

/* Cuts one parameter into pieces from 0 to 1, each as long as the tolerance allows. It gives up after `most` pieces. */
static ns_status cut(ns_pool *pool, const cutter *c, int most, breaks *b)
{
    *b = (breaks){0};
    NS_NEW(pool, b->at, 1);
    double width = 1;
    while (b->at[b->pieces] < 1 && b->pieces <= most) {
        NS_GROW(pool, b->at, b->pieces + 2);
        NS_TRY(find_end(c, b->at[b->pieces], width, &b->at[b->pieces + 1]));
        b->pieces++;
        width = b->at[b->pieces] - b->at[b->pieces - 1];
    }
    return NS_OK;
}

static double node_count(const breaks grid[2])
{
    return (grid[0].pieces * DEGREE + 1.0) * (grid[1].pieces * DEGREE + 1.0);
}

/* The source's parameter for the chart's. */
static double source_parameter(const breaks *b, int piece, double t)
{
    return piece == b->pieces ? b->at[piece] : b->at[piece] + t * (b->at[piece + 1] - b->at[piece]);
}

/* The chart on this grid: the source at every node. */
static ns_status fill(ns_pool *pool, const ns_parametric *source, const breaks grid[2], ns_chart *chart)
{
    NS_SCOPED ns_pool scratch = {0};
    *chart = (ns_chart){.kind = source->kind,
                        .degree = DEGREE,
                        .pieces = {grid[0].pieces, grid[1].pieces},
                        .node_count = (int)node_count(grid)};
    NS_TRY(ns_chart_prepare(pool, chart));
    double(*s)[2];
    NS_NEW(&scratch, s, chart->node_count);
    NS_NEW(pool, chart->node, chart->node_count);
    for (int node = 0; node < chart->node_count; node++) {
        const int index[2] = {node % ns_chart_nodes_along(chart, 0), node / ns_chart_nodes_along(chart, 0)};
        for (int d = 0; d < 2; d++)
            s[node][d] = source_parameter(&grid[d], index[d] / DEGREE, chart->abscissa[index[d] % DEGREE]);
    }
    return source->evaluate(source->context, chart->node_count, s, chart->node);
}

/* Measures a surface's error inside each piece, and gives the grid in which those that error_at the tolerance are
 * halved.
 */
static ns_status check_grid(ns_pool *pool, const ns_parametric *source, const ns_chart *chart, double tolerance,
                            breaks grid[2], double *error)
{
    const double inside[2] = {0.41, 0.59}; /* between the nodes near a piece's middle, where they are farthest apart */
    const int count = grid[0].pieces * grid[1].pieces;
    double(*s)[2], (*x)[3];
    bool *halved[2];
    NS_NEW(pool, s, count);
    NS_NEW(pool, x, count);
    for (int i = 0; i < count; i++) {
        s[i][0] = source_parameter(&grid[0], i % grid[0].pieces, inside[0]);
        s[i][1] = source_parameter(&grid[1], i / grid[0].pieces, inside[1]);
    }
    NS_TRY(source->evaluate(source->context, count, s, x));
    for (int d = 0; d < 2; d++)
        NS_NEW(pool, halved[d], grid[d].pieces);
    *error = 0;
    for (int i = 0; i < count; i++) {
        const int column = i % grid[0].pieces, row = i / grid[0].pieces;
        const double own = error_at(chart, column + inside[0], row + inside[1], x[i]);
        *error = fmax(*error, own);
        if (own > tolerance)
            halved[0][column] = halved[1][row] = true;
    }
    for (int d = 0; d < 2; d++) {
        const breaks old = grid[d];
        grid[d].pieces = 0;
        NS_NEW(pool, grid[d].at, 2 * old.pieces + 1);
        for (int i = 0; i < old.pieces; i++) {
            if (halved[d][i])
                grid[d].at[++grid[d].pieces] = source_parameter(&old, i, 0.5);
            grid[d].at[++grid[d].pieces] = old.at[i + 1];
        }
    }
    return NS_OK;
}

/* `tolerance` receives the one that the grid meets. */
static ns_status choose_grid(ns_pool *pool, const ns_parametric *source, breaks grid[2], double *tolerance)
{
    enum { ATTEMPTS = 5 };
    const double loosening = 30; /* of the tolerance, after each attempt that needs too many pieces */
    const int directions = source->kind == NS_CHART_CURVE ? 1 : 2;
    cutter cutters[2];
    *tolerance = 0;
    for (int d = 0; d < directions; d++) {
        NS_TRY(create_cutter(pool, source, d, &cutters[d]));
        *tolerance = fmax(*tolerance, cutters[d].tolerance);
    }
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        grid[1] = (breaks){0};
        NS_NEW(pool, grid[1].at, 1);
        bool whole = true;
        for (int d = 0; whole && d < directions; d++) {
            const int across = directions == 1 ? 1 : (d ? grid[0].pieces : 1) * DEGREE + 1;
            const int most = NS_MIN(MOST_PIECES, MOST_NODES / across / DEGREE);
            cutters[d].tolerance = *tolerance;
            NS_TRY(cut(pool, &cutters[d], most, &grid[d]));
            whole = grid[d].pieces <= most;
        }
        if (whole)
            return NS_OK;
        *tolerance *= loosening;
    }
    return ns_fail("it has too many knots or corners");
}

ns_status ns_chart_tabulate(ns_pool *pool, const ns_parametric *source, ns_chart *chart)
{
    NS_SCOPED ns_pool scratch = {0};
    breaks grid[2];
    double tolerance = 0, error = 0;
    NS_TRY(choose_grid(&scratch, source, grid, &tolerance));
    while (source->kind == NS_CHART_SURFACE) {
        breaks finer[2] = {grid[0], grid[1]};
        NS_TRY(fill(&scratch, source, grid, chart));
        NS_TRY(check_grid(&scratch, source, chart, allowance * tolerance, finer, &error));
        if (error <= allowance * tolerance || node_count(finer) > MOST_NODES)
            break;
        grid[0] = finer[0];
        grid[1] = finer[1];
    }
    NS_TRY(fill(pool, source, grid, chart));
    chart->precision = fmax(allowance * tolerance, error);
    return NS_OK;
}
