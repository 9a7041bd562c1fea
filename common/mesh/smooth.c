/* A smooth wall through the vertices of a first-order mesh: a cubic Bezier curve for each edge, tangent to the wall at
 * its ends, and in 3D a cubic triangle between those (Vlachos and others, "Curved PN triangles", 2001). */
#include "ns/mesh/shape.h"

#include "vector3.h"
#include "wall_normals.h"

#include <string.h>

enum { CUBIC = 3 };

/* A facet or an edge that bulges by less than this share of its size stays flat. */
static const double negligible_bulge = 1e-7;

typedef struct smoother {
    ns_shape *shape;
    const ns_mesh *mesh;
    ns_wall_normals w;
    bool guessed;
} smoother;

/* Control points: point[i][j] is the one next to corner i on the way to corner j, and point[i][i] the corner. */
typedef struct patch {
    double point[3][3][3], centre[3];
} patch;

/* The direction in which the edge from one corner to another leaves the first. Along a real edge of a body that is
 * where the two walls meet. */
static void edge_tangent(const smoother *s, int from, int to, const double chord[3], double tangent[3])
{
    const double steepest = 35 * M_PI / 180; /* from the chord; more than at the end of any gently curved edge */
    const double least_sine = 0.1; /* between two walls' normals, for their line of intersection to be reliable */
    const int ridge = from - from % 3 + (3 - from % 3 - to % 3) % 3; /* opposite the facet's third corner */
    ns_copy3(chord, tangent);
    if (s->mesh->dim == 2 || !s->w.sharp[ridge]) {
        ns_reject3(s->w.normal[from], tangent);
    } else if (s->w.across[ridge] >= 0) {
        double meeting[3];
        ns_cross3(s->w.normal[from], s->w.normal[ns_corner_at(s->mesh, &s->w, s->w.across[ridge], s->w.vertex[from])],
                  meeting);
        const bool distinct = ns_normalise3(meeting) > least_sine;
        for (int k = 0; distinct && k < 3; k++)
            tangent[k] = meeting[k] * copysign(1, ns_dot3(meeting, chord));
    }
    if (ns_angle3(tangent, chord) > steepest)
        ns_copy3(chord, tangent);
    ns_normalise3(tangent);
}

static patch make_patch(const smoother *s, int facet)
{
    const int dim = s->mesh->dim, first = facet * dim;
    patch p = {0};
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++) {
            const double *x = s->mesh->x[s->w.vertex[first + i]];
            ns_copy3(x, p.point[i][j]);
            if (i != j) {
                double chord[3], tangent[3];
                ns_subtract3(s->mesh->x[s->w.vertex[first + j]], x, chord);
                edge_tangent(s, first + i, first + j, chord, tangent);
                /* This length puts the middle of a symmetric curve on the circle. */
                const double length = ns_normalise3(chord);
                ns_add3(2 * length / (3 * (1 + ns_dot3(chord, tangent))), tangent, p.point[i][j]);
            }
            ns_add3(i == j ? -1.0 / 6 : 1.0 / 4, p.point[i][j], p.centre); /* which reproduces quadratics */
        }
    return p;
}

/* The cubic Bezier triangle at the barycentric coordinates mu. */
static void evaluate(const patch *p, const double mu[3], double x[3])
{
    x[0] = x[1] = x[2] = 0;
    ns_add3(6 * mu[0] * mu[1] * mu[2], p->centre, x);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            ns_add3((i == j ? 1 : 3) * mu[i] * mu[i] * mu[j], p->point[i][j], x);
}

/* The chart of the edge from corner `from` to the next, or of the whole triangle. A triangle is a square whose side at
 * that corner has shrunk to a point. */
static void tabulate(const patch *p, ns_chart_kind kind, int from, int dim, double (*node)[3], ns_chart *chart)
{
    *chart = (ns_chart){.kind = kind, .degree = CUBIC, .pieces = {1, kind == NS_CHART_SURFACE}, .node = node};
    chart->node_count = ns_chart_nodes_along(chart, 0) * ns_chart_nodes_along(chart, 1);
    for (int i = 0; i < chart->node_count; i++) {
        const double u = ns_chart_abscissa(CUBIC, i % (CUBIC + 1)), v = ns_chart_abscissa(CUBIC, i / (CUBIC + 1));
        double mu[3] = {0};
        mu[(from + 2) % 3] = u * v;
        mu[(from + 1) % dim] = u * (1 - v);
        mu[from] = 1 - u;
        evaluate(p, mu, node[i]);
    }
    chart->precision = ns_points_precision(chart->node_count, node);
}

static bool bulges(ns_chart chart)
{
    chart.precision += negligible_bulge * ns_points_extent(chart.node_count, chart.node);
    return !ns_chart_is_flat(&chart);
}

/* Copies a chart of one piece into the shape, and gives the anchor that spans all of it. */
static ns_status keep(const smoother *s, ns_chart chart, ns_anchor *anchor)
{
    double(*node)[3] = chart.node;
    NS_NEW(s->shape->creases.pool, chart.node, chart.node_count);
    for (int i = 0; i < chart.node_count; i++)
        ns_copy3(node[i], chart.node[i]);
    chart.guessed = s->guessed;
    *anchor = chart.kind == NS_CHART_CURVE ? (ns_anchor){.s = {0, 1}} : (ns_anchor){.s = {0, 0.5, 1, 0, 1, 1}};
    return ns_shape_add_chart(s->shape, &chart, &anchor->chart);
}

static ns_status add_facet(const smoother *s, int facet)
{
    const int dim = s->mesh->dim;
    const patch p = make_patch(s, facet);
    double node[(CUBIC + 1) * (CUBIC + 1)][3];
    ns_chart chart;
    tabulate(&p, dim == 2 ? NS_CHART_CURVE : NS_CHART_SURFACE, 0, dim, node, &chart);
    return bulges(chart) ? keep(s, chart, &s->shape->root[facet]) : NS_OK;
}

/* Each facet has a chart of its own, so a node between two of them belongs on their common edge. */
static ns_status add_creases(const smoother *s, int facet, int (*facets_at)[2])
{
    const ns_mesh *mesh = s->mesh;
    const patch p = make_patch(s, facet);
    const int *edges = ns_cell_edges(mesh, ns_facet_cell(mesh, facet));
    for (const int *e = edges; e < edges + ns_edges_of(3); e++) {
        const int *pair = facets_at[*e];
        if ((pair[0] != facet && pair[1] != facet) || pair[1] < 0 || ns_keymap_find(&s->shape->creases, 2, pair) >= 0)
            continue;
        const int a = ns_corner_at(mesh, &s->w, 3 * facet, mesh->edge[*e][0]) % 3;
        const int b = ns_corner_at(mesh, &s->w, 3 * facet, mesh->edge[*e][1]) % 3;
        double node[CUBIC + 1][3];
        ns_chart chart;
        ns_anchor anchor;
        tabulate(&p, NS_CHART_CURVE, (a + 1) % 3 == b ? a : b, 3, node, &chart);
        if (!bulges(chart) && !s->shape->root[pair[0]].chart && !s->shape->root[pair[1]].chart)
            continue;
        NS_TRY(keep(s, chart, &anchor));
        NS_TRY(ns_shape_add_crease(s->shape, pair, &anchor));
    }
    return NS_OK;
}

ns_status ns_shape_add_smooth(ns_shape *shape, const ns_mesh *mesh, const bool *chosen, bool guessed)
{
    NS_SCOPED ns_pool scratch = {0};
    smoother s = {.shape = shape, .mesh = mesh, .guessed = guessed};
    NS_TRY(ns_wall_normals_create(&scratch, mesh, chosen, &s.w));
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (chosen[facet])
            NS_TRY(add_facet(&s, facet));
    if (guessed || mesh->dim == 2)
        return NS_OK;
    int(*facets_at)[2] = NULL;
    NS_TRY(ns_facets_at_edges(&scratch, mesh, &facets_at));
    for (int facet = 0; facet < mesh->facet_count; facet++)
        if (chosen[facet])
            NS_TRY(add_creases(&s, facet, facets_at));
    return NS_OK;
}

/* A flood fill over the facets that stops at sharp ridges. */
ns_status ns_number_faces(ns_pool *pool, const ns_mesh *mesh, int **face)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_wall_normals w;
    bool *all;
    int *stack, count = 0;
    NS_NEW(&scratch, all, mesh->facet_count);
    NS_NEW(&scratch, stack, mesh->facet_count);
    NS_NEW(pool, *face, mesh->facet_count);
    memset(all, true, (size_t)mesh->facet_count);
    NS_TRY(ns_wall_normals_create(&scratch, mesh, all, &w));
    for (int seed = 0; seed < mesh->facet_count; seed++) {
        if ((*face)[seed])
            continue;
        (*face)[seed] = ++count;
        stack[0] = seed;
        for (int height = 1; height > 0;) {
            const int facet = stack[--height];
            for (int ridge = facet * mesh->dim; ridge < (facet + 1) * mesh->dim; ridge++)
                if (!w.sharp[ridge] && !(*face)[w.across[ridge] / mesh->dim]) {
                    stack[height] = w.across[ridge] / mesh->dim;
                    (*face)[stack[height++]] = count;
                }
        }
    }
    return NS_OK;
}
