#include "probe.h"

#include "table.h"

#include "ns/fem/assemble.h"
#include "ns/mesh/locator.h"

#include <math.h>

/* A point of the true boundary can lie a little outside the mesh. It may miss by the sum of these three: */
static const double of_extent = 1e-6; /* of the mesh's diagonal, for coordinates that were rounded to six digits */
static const double of_gap = 2;       /* times the gap, which is known only at some points of a facet */
static const double of_bend = 0.05;   /* of an edge's bend; a parabola misses a quarter circle by less */

static double diagonal(const ns_mesh *mesh)
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int v = 0; v < mesh->vertex_count; v++)
        for (int k = 0; k < 3; k++) {
            low[k] = fmin(low[k], mesh->x[v][k]);
            high[k] = fmax(high[k], mesh->x[v][k]);
        }
    return sqrt(ns_distance2(low, high));
}

/* `gap` may be NULL. Where it is negative, the true boundary is within the mesh and needs no margin. */
static double widest_gap(const ns_mesh *mesh, const double *gap, int facet)
{
    double widest = 0;
    for (int i = 0; gap && i < ns_gap_nodes(mesh->dim); i++)
        widest = fmax(widest, gap[facet * ns_gap_nodes(mesh->dim) + i]);
    return widest;
}

/* margin[vertices]: that sum for the facets around each. It is kept by vertex, since the cell that is nearest to a
 * point need not have a facet. */
static void find_margins(const ns_mesh *mesh, double *margin)
{
    const double rounding = of_extent * diagonal(mesh);
    for (int v = 0; v < mesh->vertex_count; v++)
        margin[v] = rounding;
    for (int f = 0; f < mesh->facet_count; f++) {
        const int opposite = mesh->facet_side[f] % (mesh->dim + 1),
                  *edges = ns_cell_edges(mesh, ns_facet_cell(mesh, f));
        const double gap = fmax(widest_gap(mesh, mesh->gap, f), widest_gap(mesh, mesh->smooth_gap, f));
        double bend2 = 0;
        int vertices[3] = {0};
        for (int e = 0; mesh->bend && e < ns_edges_of(mesh->dim); e++)
            if (ns_edge_vertices[e][0] != opposite && ns_edge_vertices[e][1] != opposite)
                bend2 = fmax(bend2, ns_dot3(mesh->bend[edges[e]], mesh->bend[edges[e]]));
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        for (int i = 0; i < mesh->dim; i++)
            margin[vertices[i]] = fmax(margin[vertices[i]], rounding + of_gap * gap + of_bend * sqrt(bend2));
    }
}

/* Whether x is beyond none of the cell's sides by more than the margin. */
static bool is_near(const ns_mesh *mesh, const double *margin, int cell, const double x[3])
{
    ns_point p;
    double allowed = 0, beyond = 0;
    if (!isfinite(ns_cell_invert(mesh, cell, x, &p)))
        return false;
    for (int i = 0; i <= mesh->dim; i++) {
        allowed = fmax(allowed, margin[ns_cell_vertices(mesh, cell)[i]]);
        beyond = fmax(beyond, -p.lambda[i] / sqrt(ns_dot3(p.gradient[i], p.gradient[i])));
    }
    return beyond <= allowed;
}

/* `at` is NULL for a point outside. */
static void write_state(const ns_pair *pair, const double *state, const ns_point *at, bool dual, ns_table *t)
{
    const int dim = pair->mesh->dim;
    ns_density u = {.velocity = {NAN, NAN, NAN}, .pressure = NAN};
    double curl[3];
    if (at)
        ns_evaluate_state(pair, at, state, &u);
    for (int k = 0; k < 3; k++)
        curl[k] = at ? ns_curl(u.gradient, k) : NAN;
    ns_table_vector(t, dual ? "dual_velocity" : "velocity", dim, u.velocity);
    ns_table_number(t, dual ? "dual_pressure" : "pressure", u.pressure);
    if (!dual)
        ns_table_vector(t, "vorticity", dim == 2 ? 1 : 3, dim == 2 ? curl + 2 : curl);
}

static void write_row(const ns_snapshot *s, double distance, const double x[3], const ns_point *at, ns_table *t)
{
    ns_table_number(t, "distance", distance);
    ns_table_vector(t, "", s->mesh->dim, x);
    write_state(&s->pair, s->state, at, false, t);
    if (s->dual)
        write_state(&s->dual_pair, s->dual_state, at, true, t);
    ns_table_end_row(t);
}

static ns_status report_outside(const ns_mesh *mesh, const ns_points *points, int count, int first, const ns_log *log)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *place = points->source;
    const ns_place x = ns_place_text(mesh->dim, points->x[first]);
    if (count == points->count)
        return ns_fail("%s: no point lies in the fluid, which has a corner of a cell at %s; check the coordinates and "
                       "their unit, which is the one after mesh.scale",
                       place, ns_place_text(mesh->dim, mesh->x[0]).text);
    if (points->line)
        NS_TRY(ns_format(&scratch, &place, "%s:%d", points->source, points->line[first]));
    ns_warn(log, "%s: %s is outside the fluid; %d of the %d points %s nan", place, x.text, count, points->count,
            count == 1 ? "gets" : "get");
    return NS_OK;
}

ns_status ns_probe(const ns_snapshot *s, const ns_points *points, const ns_log *log, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_locator *locator = NULL;
    double *margin, distance = 0;
    int outside = 0, first_outside = 0;
    NS_TRY(ns_locator_create(&scratch, s->mesh, &locator));
    NS_NEW(&scratch, margin, s->mesh->vertex_count);
    find_margins(s->mesh, margin);
    ns_table t = {out, .header = true};
    write_row(s, 0, points->x[0], NULL, &t);
    for (int i = 0; i < points->count; i++) {
        const double *x = points->x[i];
        ns_point at;
        ns_locator_find(locator, x, &at);
        const bool inside = is_near(s->mesh, margin, at.cell, x);
        if (!inside && !outside++)
            first_outside = i;
        /* On a line it is measured from the start, so that rounding does not add up. */
        distance = points->line ? distance + sqrt(ns_distance2(points->x[NS_MAX(i - 1, 0)], x))
                                : sqrt(ns_distance2(points->x[0], x));
        write_row(s, distance, x, inside ? &at : NULL, &t);
    }
    return outside ? report_outside(s->mesh, points, outside, first_outside, log) : NS_OK;
}
