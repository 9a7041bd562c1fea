/* The true boundary in a file. All charts share one table of nodes and one of triangles. */
#include "layout.h"

#include "ns/linalg/vector.h"

#include <string.h>

enum { KIND, GUESSED, DEGREE, PIECES_U, PIECES_V, NODES, TRIANGLES, CHART_COLUMNS };

typedef struct tables {
    int node_count, triangle_count;
    int *chart;        /* [charts * CHART_COLUMNS] */
    double *precision; /* [charts] */
    double *node;      /* [node_count * 3] */
    int *triangle;     /* [triangle_count * 3] */
} tables;

/* Packs the charts into the tables, for writing. */
static ns_status gather(ns_pool *pool, const ns_shape *shape, tables *t)
{
    NS_NEW(pool, t->chart, shape->chart_count * CHART_COLUMNS);
    NS_NEW(pool, t->precision, shape->chart_count);
    for (int i = 0; i < shape->chart_count; i++) {
        const ns_chart *c = &shape->chart[i];
        const int row[CHART_COLUMNS] = {(int)c->kind, c->guessed,    c->degree,        c->pieces[0],
                                        c->pieces[1], c->node_count, c->triangle_count};
        if (c->node_count > NS_MAX_CHART_NODES - t->node_count)
            return ns_fail("the curved boundaries need over %d points to be stored; simplify them", NS_MAX_CHART_NODES);
        memcpy(t->chart + i * CHART_COLUMNS, row, sizeof row);
        t->precision[i] = c->precision;
        NS_GROW(pool, t->node, 3 * (t->node_count + c->node_count));
        memcpy(t->node + 3 * t->node_count, c->node, (size_t)c->node_count * sizeof *c->node);
        t->node_count += c->node_count;
        if (!c->triangle_count)
            continue;
        NS_GROW(pool, t->triangle, 3 * (t->triangle_count + c->triangle_count));
        memcpy(t->triangle + 3 * t->triangle_count, c->triangle, (size_t)c->triangle_count * sizeof *c->triangle);
        t->triangle_count += c->triangle_count;
    }
    return NS_OK;
}

/* Whether a chart that was read can be evaluated without leaving its arrays. */
static bool is_sound(const ns_chart *c)
{
    if (c->kind == NS_CHART_TRIANGLES) {
        bool sound = c->triangle_count > 0 && c->node_count > 0;
        for (int i = 0; i < 3 * c->triangle_count; i++)
            sound &= c->triangle[i / 3][i % 3] < c->node_count;
        return sound;
    }
    return (c->kind == NS_CHART_CURVE || c->kind == NS_CHART_SURFACE) && c->degree >= 1 &&
           c->degree <= NS_MAX_CHART_DEGREE && c->pieces[0] > 0 &&
           (c->pieces[1] > 0) == (c->kind == NS_CHART_SURFACE) &&
           (int64_t)ns_chart_nodes_along(c, 0) * ns_chart_nodes_along(c, 1) == c->node_count;
}

/* Makes the charts from the tables that were read. They point into those tables. */
static ns_status scatter(const ns_h5 *h5, const tables *t, ns_shape *shape)
{
    NS_NEW(h5->pool, shape->chart, shape->chart_count);
    for (int i = 0, nodes = 0, triangles = 0; i < shape->chart_count; i++) {
        const int *row = t->chart + i * CHART_COLUMNS;
        if (row[NODES] > t->node_count - nodes || row[TRIANGLES] > t->triangle_count - triangles)
            return ns_h5_damaged(h5, "/shape/charts", "has more nodes or triangles than the file");
        shape->chart[i] = (ns_chart){.kind = (ns_chart_kind)row[KIND],
                                     .guessed = row[GUESSED],
                                     .degree = row[DEGREE],
                                     .pieces = {row[PIECES_U], row[PIECES_V]},
                                     .node_count = row[NODES],
                                     .triangle_count = row[TRIANGLES],
                                     .node = (double(*)[3])t->node + nodes,
                                     .triangle = row[TRIANGLES] ? (int(*)[3])t->triangle + triangles : NULL,
                                     .precision = t->precision[i]};
        if (!is_sound(&shape->chart[i]))
            return ns_h5_damaged(h5, "/shape/charts", "describes no curve or surface");
        nodes += row[NODES];
        triangles += row[TRIANGLES];
    }
    return NS_OK;
}

static ns_status charts(const ns_h5 *h5, ns_shape *shape)
{
    NS_SCOPED ns_pool scratch = {0};
    tables t = {0};
    if (h5->writing)
        NS_TRY(gather(&scratch, shape, &t));
    NS_TRY(ns_h5_rows(h5, "/shape/charts", 1, NS_MAX_CHART_NODES, &shape->chart_count));
    NS_TRY(ns_h5_ints(h5, "/shape/charts", shape->chart_count, CHART_COLUMNS, 0, NS_MAX_CHART_NODES, &t.chart));
    NS_TRY(ns_h5_doubles(h5, "/shape/precision", shape->chart_count, 0, &t.precision));
    NS_TRY(ns_h5_rows(h5, "/shape/nodes", 1, NS_MAX_CHART_NODES, &t.node_count));
    NS_TRY(ns_h5_doubles(h5, "/shape/nodes", t.node_count, 3, &t.node));
    NS_TRY(ns_h5_rows(h5, "/shape/triangles", 0, 2 * NS_MAX_CHART_NODES, &t.triangle_count));
    NS_TRY(ns_h5_ints(h5, "/shape/triangles", t.triangle_count, 3, 0, t.node_count, &t.triangle));
    return h5->writing ? NS_OK : scatter(h5, &t, shape);
}

/* Anchors of things of one dimension. `objects` names the datasets of their charts and their parameters. */
static ns_status anchors(const ns_h5 *h5, const char *const objects[2], const ns_shape *shape, int dim, int count,
                         ns_anchor *anchor)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_h5 brief = *h5;
    brief.pool = &scratch;
    int *chart;
    double *s;
    NS_NEW(&scratch, chart, count);
    NS_NEW(&scratch, s, NS_ANCHOR_PARAMETERS * count);
    for (int i = 0; i < count; i++) {
        chart[i] = anchor[i].chart;
        memcpy(s + NS_ANCHOR_PARAMETERS * i, anchor[i].s, sizeof anchor[i].s);
    }
    NS_TRY(ns_h5_ints(&brief, objects[0], count, 0, 0, shape->chart_count + 1, &chart));
    NS_TRY(ns_h5_doubles(&brief, objects[1], count, NS_ANCHOR_PARAMETERS, &s));
    for (int i = 0; !h5->writing && i < count; i++) {
        anchor[i].chart = chart[i];
        memcpy(anchor[i].s, s + NS_ANCHOR_PARAMETERS * i, sizeof anchor[i].s);
        if (chart[i] && (shape->chart[chart[i] - 1].kind == NS_CHART_CURVE) != (dim == 1))
            return ns_h5_damaged(h5, objects[0], "names a chart of another dimension");
        if (ns_vector_max(NS_ANCHOR_PARAMETERS, anchor[i].s) > NS_MAX_CHART_NODES)
            return ns_h5_damaged(h5, objects[1], "is out of range");
    }
    return NS_OK;
}

static ns_status creases(const ns_h5 *h5, int roots, ns_shape *shape)
{
    NS_SCOPED ns_pool scratch = {0};
    int count = shape->creases.count, *pairs;
    NS_NEW(&scratch, pairs, 2 * count);
    for (int i = 0; i < 2 * count; i++)
        pairs[i] = shape->creases.key[i / 2][i % 2];
    NS_TRY(ns_h5_rows(h5, "/shape/crease_roots", 0, 3 * roots, &count));
    NS_TRY(ns_h5_ints(h5, "/shape/crease_roots", count, 2, 0, roots, &pairs));
    for (int i = 0; !h5->writing && i < count; i++)
        NS_TRY(ns_shape_add_crease(shape, pairs + 2 * i, &(ns_anchor){0}));
    if (shape->creases.count != count)
        return ns_h5_damaged(h5, "/shape/crease_roots", "repeats a row");
    return anchors(h5, (const char *const[]){"/shape/crease_chart", "/shape/crease_parameters"}, shape, 1, count,
                   shape->crease);
}

ns_status ns_layout_shape(const ns_h5 *h5, const ns_mesh *mesh, ns_shape *shape)
{
    const int roots = mesh->labels.root_count;
    if (!h5->writing)
        NS_TRY(ns_shape_create(h5->pool, roots, shape));
    if (!ns_h5_has(h5, "/shape", shape->chart_count > 0))
        return NS_OK;
    NS_TRY(charts(h5, shape));
    NS_TRY(anchors(h5, (const char *const[]){"/shape/root_chart", "/shape/root_parameters"}, shape, mesh->dim - 1,
                   roots, shape->root));
    return mesh->dim == 3 ? creases(h5, roots, shape) : NS_OK;
}
