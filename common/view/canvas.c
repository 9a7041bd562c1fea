/* Rasterises a mesh: finds the cell and the barycentric coordinates at the centre of each pixel. */
#include "plot.h"

#include <math.h>

enum { MOST_WIDTH = 1600, MOST_HEIGHT = 800, FEWEST = 8 }; /* pixels */

/* The slice through a solid weights its two faces by these. It is just off the middle, where many meshes have a plane
 * of sides. */
static const double slice_low = 0.5001, slice_high = 0.4999;

/* The line of sight is z, unless the extent along another axis is below this share of that along z. */
static const double clearly_shorter = 0.9;

/* In barycentric coordinates, so that a pixel on a side belongs to one of its cells. */
static const double rounding = 1e-9;

typedef struct view {
    int axis[3]; /* across, up, and along the line of sight */
    double low[3], high[3], pixel;
} view;

static void extend(view *v, const double x[3], double margin)
{
    for (int k = 0; k < 3; k++) {
        v->low[k] = fmin(v->low[k], x[k] - margin);
        v->high[k] = fmax(v->high[k], x[k] + margin);
    }
}

/* The box of `v`, extended around a cell with room for its curved edges. */
static view around_cell(const ns_mesh *mesh, int cell, view v)
{
    double bulge = 0;
    for (int e = 0; mesh->bend && e < ns_edges_of(mesh->dim); e++)
        bulge = fmax(bulge,
                     sqrt(ns_dot3(mesh->bend[ns_cell_edges(mesh, cell)[e]], mesh->bend[ns_cell_edges(mesh, cell)[e]])));
    for (int i = 0; i <= mesh->dim; i++)
        extend(&v, mesh->x[ns_cell_vertices(mesh, cell)[i]], bulge);
    return v;
}

/* Whether x may be in the cell, by the map's tangent at the centre. That is far cheaper than inverting the map. */
static bool may_hold(const ns_point *centre, int dim, double margin, const double x[3])
{
    const double offset[3] = {x[0] - centre->x[0], x[1] - centre->x[1], x[2] - centre->x[2]};
    for (int i = 0; i <= dim; i++)
        if (centre->lambda[i] + ns_dot3(centre->gradient[i], offset) < -margin)
            return false;
    return true;
}

/* How far the cell's map departs from that tangent, in barycentric coordinates. The departure is quadratic, so its
 * Bernstein coefficients bound it, and those are at most three times its values at the nodes. */
static double departure(const ns_mesh *mesh, const ns_point *centre)
{
    const double bernstein = 3;
    double most = rounding;
    for (int a = 0; ns_cell_is_curved(mesh, centre->cell) && a <= mesh->dim; a++)
        for (int b = a; b <= mesh->dim; b++) {
            double lambda[4] = {0};
            ns_point node;
            lambda[a] += 0.5;
            lambda[b] += 0.5;
            ns_cell_point(mesh, centre->cell, lambda, &node);
            const double offset[3] = {node.x[0] - centre->x[0], node.x[1] - centre->x[1], node.x[2] - centre->x[2]};
            for (int i = 0; i <= mesh->dim; i++)
                most = fmax(most, fabs(centre->lambda[i] + ns_dot3(centre->gradient[i], offset) - lambda[i]));
        }
    return bernstein * most;
}

/* Claims the free pixels within the cell's `own` box that lie in the cell. */
static void paint_cell(const ns_mesh *mesh, int cell, const view *whole, const view *own, ns_canvas *c)
{
    const int *axis = whole->axis, size[2] = {c->width, c->height};
    double x[3];
    x[axis[2]] = mesh->dim == 2 ? mesh->x[0][2] : slice_low * whole->low[axis[2]] + slice_high * whole->high[axis[2]];
    if (x[axis[2]] < own->low[axis[2]] || x[axis[2]] > own->high[axis[2]])
        return;
    ns_point centre;
    ns_cell_centre(mesh, cell, &centre);
    const double margin = departure(mesh, &centre);
    int first[2], end[2];
    for (int k = 0; k < 2; k++) {
        first[k] = (int)fmax((own->low[axis[k]] - whole->low[axis[k]]) / whole->pixel - 0.5, 0);
        end[k] = (int)fmin((own->high[axis[k]] - whole->low[axis[k]]) / whole->pixel + 1, size[k]);
    }
    for (int row = first[1]; row < end[1]; row++)
        for (int column = first[0]; column < end[0]; column++) {
            const int at = row * c->width + column;
            ns_point p;
            x[axis[0]] = whole->low[axis[0]] + (column + 0.5) * whole->pixel;
            x[axis[1]] = whole->low[axis[1]] + (row + 0.5) * whole->pixel;
            if (c->cell[at] >= 0 || !may_hold(&centre, mesh->dim, margin, x) ||
                ns_cell_invert(mesh, cell, x, &p) < -rounding)
                continue;
            c->cell[at] = cell;
            for (int i = 0; i < 4; i++)
                c->lambda[at][i] = (float)p.lambda[i];
        }
}

ns_status ns_canvas_create(ns_pool *pool, const ns_mesh *mesh, ns_canvas *c)
{
    const view empty = {{0, 1, 2}, {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, 0};
    view whole = empty;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        whole = around_cell(mesh, cell, whole);
    const double extent[3] = {whole.high[0] - whole.low[0], whole.high[1] - whole.low[1], whole.high[2] - whole.low[2]};
    for (int k = 1; mesh->dim == 3 && k >= 0; k--)
        whole.axis[2] = extent[k] < clearly_shorter * extent[whole.axis[2]] ? k : whole.axis[2];
    whole.axis[0] = whole.axis[2] == 0 ? 1 : 0;
    whole.axis[1] = whole.axis[2] == 2 ? 1 : 2;
    whole.pixel = fmax(extent[whole.axis[0]] / MOST_WIDTH, extent[whole.axis[1]] / MOST_HEIGHT);
    *c = (ns_canvas){.width = (int)fmax(round(extent[whole.axis[0]] / whole.pixel), FEWEST),
                     .height = (int)fmax(round(extent[whole.axis[1]] / whole.pixel), FEWEST),
                     .axis = {whole.axis[0], whole.axis[1]}};
    NS_NEW(pool, c->cell, c->width * c->height);
    NS_NEW(pool, c->lambda, c->width * c->height);
    for (int at = 0; at < c->width * c->height; at++)
        c->cell[at] = -1;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const view own = around_cell(mesh, cell, empty);
        paint_cell(mesh, cell, &whole, &own, c);
    }
    return NS_OK;
}

void ns_canvas_value(const ns_canvas *c, const ns_snapshot *snapshot, const ns_field *field, int at, double value[3])
{
    const ns_space *space = &snapshot->pair.velocity;
    const float *lambda = c->lambda[at];
    value[0] = field->on_cells ? field->value[c->cell[at]] : 0;
    value[1] = value[2] = 0;
    if (field->on_cells)
        return;
    ns_basis basis;
    ns_element_reference(&space->element, (const double[]){lambda[0], lambda[1], lambda[2], lambda[3]}, &basis);
    for (int i = 0; i < space->element.count; i++)
        for (int k = 0; k < field->components; k++)
            value[k] += basis.value[i] * field->value[ns_space_nodes(space, c->cell[at])[i] * field->components + k];
}
