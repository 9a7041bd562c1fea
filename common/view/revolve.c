/* In each sector a simplex sweeps out a prism. That is cut into simplices by moving its vertices across the sector one
 * at a time, in the order of their numbers, so that neighbours cut their common face alike. A vertex on the axis does
 * not move, and gives no simplex. The middle nodes lie on the circles, so the cells are curved. */
#include "revolve.h"

#include <math.h>

/* A node is on the axis if its radius is below this share of the largest. */
static const double rounding = 1e-9;

typedef struct sweep {
    const ns_grid *plane;
    ns_grid *solid;
    int angles;    /* two for each sector */
    bool *on_axis; /* [plane's points] */
    int *number;   /* [plane's points * angles] among the solid's points, from 1; or 0 if not yet used */
} sweep;

/* A vertex of a plane cell, by its place there, at one of the angles. */
typedef struct corner {
    int vertex, angle;
} corner;

/* The solid's point for a plane point at an angle. It is made when it is first asked for. */
static int point_at(const sweep *s, int point, int angle)
{
    ns_grid *g = s->solid;
    const bool on_axis = s->on_axis[point];
    int *number = &s->number[(ptrdiff_t)point * s->angles + (on_axis ? 0 : angle % s->angles)];
    if (!*number) {
        const int i = g->point_count;
        const double theta = 2 * M_PI * (angle % s->angles) / s->angles, *x = s->plane->x[point];
        g->turn[i][0] = on_axis ? 0 : cos(theta);
        g->turn[i][1] = on_axis ? 0 : sin(theta);
        g->x[i][0] = x[0];
        g->x[i][1] = x[1] * g->turn[i][0];
        g->x[i][2] = x[1] * g->turn[i][1];
        g->point_source[i] = s->plane->point_source[point];
        *number = ++g->point_count;
    }
    return *number - 1;
}

static void add_simplex(const sweep *s, int cell, const corner *c)
{
    ns_grid *g = s->solid;
    const int *from = s->plane->node + cell * ns_grid_cell_size(s->plane);
    int *nodes = g->node + (ptrdiff_t)g->cell_count * ns_grid_cell_size(g);
    for (int a = 0; a <= g->dim; a++)
        for (int b = a; b <= g->dim; b++) {
            /* An edge from the axis lies in the plane of its other end. */
            const int angle = s->on_axis[from[c[a].vertex]]   ? c[b].angle
                              : s->on_axis[from[c[b].vertex]] ? c[a].angle
                                                              : (c[a].angle + c[b].angle) / 2;
            nodes[ns_node_between(g->dim, a, b)] =
                point_at(s, from[ns_node_between(s->plane->dim, c[a].vertex, c[b].vertex)], angle);
        }
    g->cell_source[g->cell_count++] = s->plane->cell_source[cell];
}

/* The vertices keep their places, and the moved one is put last. That orients every simplex as the plane one is. */
static void sweep_cell(const sweep *s, int cell)
{
    const int dim = s->plane->dim, *nodes = s->plane->node + cell * ns_grid_cell_size(s->plane);
    for (int angle = 0; angle < s->angles; angle += 2)
        for (int moved = 0; moved <= dim; moved++) {
            corner c[4] = {{0}};
            if (s->on_axis[nodes[moved]])
                continue;
            for (int i = 0; i <= dim; i++)
                c[i] = (corner){i, nodes[i] < nodes[moved] ? angle + 2 : angle};
            c[dim + 1] = (corner){moved, angle + 2};
            add_simplex(s, cell, c);
        }
}

static ns_status find_axis(const ns_grid *plane, bool *on_axis)
{
    const ns_snapshot *s = plane->snapshot;
    double radius = 0;
    for (int i = 0; i < s->pair.velocity.count; i++)
        radius = fmax(radius, fabs(s->x[i][1]));
    for (int i = 0; i < plane->point_count; i++) {
        if (plane->x[i][1] < -rounding * radius)
            return ns_fail("%s reaches below the axis y = 0 at %s, so it cannot be revolved; mesh only y >= 0",
                           s->mesh->labels.source, ns_place_text(2, plane->x[i]).text);
        on_axis[i] = plane->x[i][1] <= rounding * radius;
    }
    return NS_OK;
}

ns_status ns_revolve(ns_pool *pool, int sectors, ns_grid *g)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_grid plane = *g;
    const int per_sector = plane.cell_count * (plane.dim + 1);
    if (sectors > NS_MAX_CELLS / per_sector)
        return ns_fail_usage("--revolve %d would make more than %d cells; this mesh allows %d sectors", sectors,
                             NS_MAX_CELLS, NS_MAX_CELLS / per_sector);
    sweep s = {&plane, g, .angles = 2 * sectors};
    const ptrdiff_t points = (ptrdiff_t)plane.point_count * s.angles, cells = per_sector * sectors;
    *g = (ns_grid){plane.snapshot, plane.shear, .dim = plane.dim + 1};
    NS_NEW(&scratch, s.on_axis, plane.point_count);
    NS_TRY(find_axis(&plane, s.on_axis));
    NS_NEW(&scratch, s.number, points);
    NS_NEW(pool, g->x, points);
    NS_NEW(pool, g->turn, points);
    NS_NEW(pool, g->point_source, points);
    NS_NEW(pool, g->node, cells * ns_grid_cell_size(g));
    NS_NEW(pool, g->cell_source, cells);
    for (int cell = 0; cell < plane.cell_count; cell++)
        sweep_cell(&s, cell);
    return g->cell_count ? NS_OK
                         : ns_fail("--boundary names only the axis, which sweeps no surface; leave out --revolve");
}
