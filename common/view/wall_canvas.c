/* Rasterises the walls of a solid, in a parallel projection with a depth buffer. Only the facets that turn their wet
 * side to the eye are drawn. So the near walls of a duct are cut away, and bodies within it show. */
#include "plot.h"

#include <math.h>
#include <string.h>

enum {
    MOST_WIDTH = 800, /* pixels; gnuplot takes most of the time, in proportion to their number */
    MOST_HEIGHT = 420,
    RIM = 2,
    CUTS = 3, /* a curved facet is drawn as the square of this many flat triangles */
};

/* The eye's direction along the longest, the middle and the shortest extent. It is oblique to all three, and mostly
 * across the longest. */
static const double eye[3] = {-0.5, 0.45, 0.74};

/* Walls seen at a grazing angle are darkened by this share. More would be mistaken for a change of colour. */
static const double deepest_shadow = 0.35;

/* A jump in depth of so many pixels, beyond the slope on the other side, is the outline of a nearer wall. */
static const double outline_depth = 8;

/* In barycentric coordinates, so that a pixel on a side belongs to one of its triangles. */
static const double rounding = 1e-9;

typedef struct camera {
    double axis[3][3]; /* across, up, and towards the eye */
    double low[2], pixel;
    float *depth; /* [pixels] towards the eye */
} camera;

typedef struct corner {
    ns_point point;
    double x[3]; /* in pixels, along the camera's axes */
} corner;

static void normalise(double v[3])
{
    const double length = sqrt(ns_dot3(v, v));
    for (int k = 0; k < 3; k++)
        v[k] /= length;
}

/* The range of the walls' nodes along each of three axes. */
static void find_range(const ns_snapshot *s, const bool *wall, double axis[3][3], double low[3], double extent[3])
{
    for (int k = 0; k < 3; k++) {
        double high = -INFINITY;
        low[k] = INFINITY;
        for (int f = 0; f < s->mesh->facet_count; f++) {
            int nodes[NS_MAX_NODES];
            const int count = wall[f] ? ns_space_facet_nodes(&s->pair.velocity, f, nodes, NULL) : 0;
            for (int i = 0; i < count; i++) {
                low[k] = fmin(low[k], ns_dot3(axis[k], s->x[nodes[i]]));
                high = fmax(high, ns_dot3(axis[k], s->x[nodes[i]]));
            }
        }
        extent[k] = high - low[k];
    }
}

/* The middle extent points up. An axis is preferred to a later one unless that is clearly longer. */
static void aim(const ns_snapshot *s, const bool *wall, bool from_behind, camera *c)
{
    const double clearly_longer = 1.1;
    double low[3], extent[3], *across = c->axis[0], *up = c->axis[1], *towards = c->axis[2];
    int order[3] = {0, 1, 2};
    find_range(s, wall, (double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, low, extent);
    for (int i = 0; i < 2; i++)
        for (int j = i + 1; j < 3; j++)
            if (extent[order[j]] > clearly_longer * extent[order[i]]) {
                const int kept = order[i];
                order[i] = order[j];
                order[j] = kept;
            }
    for (int k = 0; k < 3; k++)
        towards[order[k]] = from_behind ? -eye[k] : eye[k];
    normalise(towards);
    for (int k = 0; k < 3; k++)
        up[k] = (k == order[1]) - towards[order[1]] * towards[k];
    normalise(up);
    for (int k = 0; k < 3; k++)
        across[k] = up[(k + 1) % 3] * towards[(k + 2) % 3] - up[(k + 2) % 3] * towards[(k + 1) % 3];
}

/* The point (i, j) of a facet's lattice. */
static corner project(const ns_mesh *mesh, const camera *c, int facet, int i, int j)
{
    corner p;
    const double mu[3] = {(double)(CUTS - i - j) / CUTS, (double)i / CUTS, (double)j / CUTS};
    ns_side_point(mesh, mesh->facet_side[facet], mu, &p.point);
    for (int k = 0; k < 3; k++)
        p.x[k] = (ns_dot3(c->axis[k], p.point.x) - (k < 2 ? c->low[k] : 0)) / c->pixel;
    return p;
}

static double twice_area(const double *a, const double *b, const double *c)
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/* `weight`: the pixel's barycentric coordinates in the triangle p. */
static void paint_pixel(const camera *c, const corner *const p[3], const double weight[3], int at, ns_canvas *canvas)
{
    double depth = 0, facing = 0, lambda[4] = {0};
    for (int i = 0; i < 3; i++) {
        depth += weight[i] * p[i]->x[2];
        facing -= weight[i] * ns_dot3(p[i]->point.normal, c->axis[2]);
        for (int k = 0; k < 4; k++)
            lambda[k] += weight[i] * p[i]->point.lambda[k];
    }
    if (facing <= 0 || (canvas->cell[at] >= 0 && depth <= c->depth[at]))
        return;
    c->depth[at] = (float)depth;
    canvas->cell[at] = p[0]->point.cell;
    canvas->shadow[at] = (float)(deepest_shadow * (1 - facing));
    for (int k = 0; k < 4; k++)
        canvas->lambda[at][k] = (float)lambda[k];
}

static void paint_triangle(const camera *c, const corner *const p[3], ns_canvas *canvas)
{
    const double area = twice_area(p[0]->x, p[1]->x, p[2]->x);
    const int size[2] = {canvas->width, canvas->height};
    int first[2], last[2];
    for (int k = 0; k < 2; k++) {
        first[k] = (int)fmax(ceil(fmin(fmin(p[0]->x[k], p[1]->x[k]), p[2]->x[k])), 0);
        last[k] = (int)fmin(fmax(fmax(p[0]->x[k], p[1]->x[k]), p[2]->x[k]), size[k] - 1);
    }
    for (int row = first[1]; area != 0 && row <= last[1]; row++)
        for (int column = first[0]; column <= last[0]; column++) {
            const double x[2] = {column, row};
            double weight[3];
            for (int i = 0; i < 3; i++)
                weight[i] = twice_area(x, p[(i + 1) % 3]->x, p[(i + 2) % 3]->x) / area;
            if (weight[0] >= -rounding && weight[1] >= -rounding && weight[2] >= -rounding)
                paint_pixel(c, p, weight, row * canvas->width + column, canvas);
        }
}

static void paint_facet(const ns_mesh *mesh, const camera *c, int facet, ns_canvas *canvas)
{
    corner p[CUTS + 1][CUTS + 1];
    for (int i = 0; i <= CUTS; i++)
        for (int j = 0; i + j <= CUTS; j++)
            p[i][j] = project(mesh, c, facet, i, j);
    for (int i = 0; i < CUTS; i++)
        for (int j = 0; i + j < CUTS; j++) {
            paint_triangle(c, (const corner *const[]){&p[i][j], &p[i + 1][j], &p[i][j + 1]}, canvas);
            if (i + j + 1 < CUTS)
                paint_triangle(c, (const corner *const[]){&p[i + 1][j + 1], &p[i + 1][j], &p[i][j + 1]}, canvas);
        }
}

static void draw_outlines(const camera *c, ns_canvas *canvas)
{
    for (int at = canvas->width; at < canvas->width * (canvas->height - 1); at++) {
        const int neighbour[] = {at - 1, at + 1, at - canvas->width, at + canvas->width};
        for (int i = 0; canvas->cell[at] >= 0 && i < NS_COUNT(neighbour); i++)
            if (canvas->cell[neighbour[i]] < 0 || c->depth[neighbour[i]] - c->depth[at] >
                                                      fabsf(c->depth[at] - c->depth[neighbour[i ^ 1]]) + outline_depth)
                canvas->shadow[at] = 1;
    }
}

ns_status ns_wall_canvas_create(ns_pool *pool, const ns_snapshot *s, const bool *wall, bool from_behind,
                                ns_canvas *canvas)
{
    NS_SCOPED ns_pool scratch = {0};
    camera c = {0};
    double low[3], extent[3];
    aim(s, wall, from_behind, &c);
    find_range(s, wall, c.axis, low, extent);
    c.pixel = fmax(extent[0] / MOST_WIDTH, extent[1] / MOST_HEIGHT);
    for (int k = 0; k < 2; k++)
        c.low[k] = low[k] - RIM * c.pixel;
    *canvas = (ns_canvas){.width = (int)ceil(extent[0] / c.pixel) + 2 * RIM,
                          .height = (int)ceil(extent[1] / c.pixel) + 2 * RIM};
    const int count = canvas->width * canvas->height;
    NS_NEW(&scratch, c.depth, count);
    NS_NEW(pool, canvas->cell, count);
    NS_NEW(pool, canvas->lambda, count);
    NS_NEW(pool, canvas->shadow, count);
    memset(canvas->cell, -1, (size_t)count * sizeof *canvas->cell);
    for (int f = 0; f < s->mesh->facet_count; f++)
        if (wall[f])
            paint_facet(s->mesh, &c, f, canvas);
    draw_outlines(&c, canvas);
    return NS_OK;
}
