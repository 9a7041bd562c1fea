#include "gmsh_charts.h"

#include "ns/base/temporary.h"
#include "ns/cad/geometry_file.h"
#include "ns/mesh/geometry.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct entity {
    int dim, tag;
    double scale, low[2], high[2];
    bool triangular; /* its parameters fill the half of their square where v <= u */
} entity;

/* An entity as an ns_parametric: maps the unit square to its own parameters, and asks Gmsh for the points. */
static ns_status evaluate(void *context, int count, double (*s)[2], double (*x)[3])
{
    NS_SCOPED ns_pool scratch = {0};
    const entity *e = context;
    double *parameters, *values = NULL;
    size_t length = 0;
    NS_NEW(&scratch, parameters, count * e->dim);
    for (int i = 0; i < count * e->dim; i++) {
        const int d = i % e->dim;
        const double share = s[i / e->dim][d] * (d && e->triangular ? s[i / e->dim][0] : 1);
        parameters[i] = (1 - share) * e->low[d] + share * e->high[d];
    }
    NS_GMSH(gmshModelGetValue, e->dim, e->tag, parameters, (size_t)count * (size_t)e->dim, &values, &length);
    NS_TRY(ns_gmsh_own(&scratch, values));
    for (int i = 0; i < 3 * count; i++) {
        if ((size_t)i >= length || !isfinite(values[i]))
            return ns_fail("Gmsh cannot evaluate it");
        x[i / 3][i % 3] = e->scale * values[i];
    }
    return NS_OK;
}

static ns_status describe(int dim, int tag, double scale, entity *e)
{
    NS_SCOPED ns_pool scratch = {0};
    double *low = NULL, *high = NULL;
    size_t lows = 0, highs = 0;
    *e = (entity){.dim = dim, .tag = tag, .scale = scale};
    NS_GMSH(gmshModelGetParametrizationBounds, dim, tag, &low, &lows, &high, &highs);
    NS_TRY(ns_gmsh_own(&scratch, low));
    NS_TRY(ns_gmsh_own(&scratch, high));
    if (lows != (size_t)dim || highs != (size_t)dim)
        return ns_fail("it has no parameters");
    memcpy(e->low, low, lows * sizeof *low);
    memcpy(e->high, high, highs * sizeof *high);
    return NS_OK;
}

/* The built-in kernel gives a surface between three curves a triangle of parameters, unless it is extruded. Nothing in
 * the API tells which, but the diagonal of the square is then one of those curves. */
static ns_status find_if_triangular(entity *surface)
{
    NS_SCOPED ns_pool scratch = {0};
    const double same_point = 1e-5; /* of the diagonal's length */
    int count = 0, *curves = NULL;
    ns_entity_kind kind;
    NS_TRY(ns_gmsh_entity_kind(2, surface->tag, &kind));
    NS_TRY(ns_gmsh_boundary(&scratch, 2, surface->tag, &count, &curves));
    if (kind != NS_ENTITY_INTERPOLATED || count != 3)
        return NS_OK;
    double diagonal[2][3] = {{0}};
    NS_TRY(evaluate(surface, 2, (double[2][2]){{0, 0}, {0.5, 0.5}}, diagonal));
    for (int i = 0; i < count; i++) {
        entity curve;
        double middle[1][3] = {{0}};
        NS_TRY(describe(1, curves[i], surface->scale, &curve));
        NS_TRY(evaluate(&curve, 1, (double[1][2]){{0.5, 0}}, middle));
        surface->triangular |=
            ns_distance2(middle[0], diagonal[1]) < same_point * same_point * ns_distance2(diagonal[0], diagonal[1]);
    }
    return NS_OK;
}

ns_status ns_gmsh_tabulate(ns_pool *pool, int dim, int tag, double scale, ns_chart *chart)
{
    entity e;
    NS_TRY(describe(dim, tag, scale, &e));
    if (dim == 2)
        NS_TRY(find_if_triangular(&e));
    return ns_chart_tabulate(pool, &(ns_parametric){dim == 1 ? NS_CHART_CURVE : NS_CHART_SURFACE, evaluate, &e}, chart);
}

static ns_status read_number(const char **text, double *number)
{
    char *end = NULL;
    *number = strtod(*text, &end);
    if (end == *text)
        return ns_fail("Gmsh wrote its discrete surfaces in a form that is not that of MSH 4.1");
    *text = end;
    return NS_OK;
}

static ns_status read_count(const char **text, int end, int *count)
{
    double number = 0;
    NS_TRY(read_number(text, &number));
    if (!(number >= 0 && number < end))
        return ns_fail("a discrete surface is too large to be stored; simplify it");
    *count = (int)number;
    return NS_OK;
}

/* One entry of the $Parametrizations section: a polyline, or a set of triangles. */
static ns_status read_discrete_chart(ns_pool *pool, const char **text, int dim, double scale, ns_chart *chart)
{
    const int numbers = dim == 1 ? 4 : 11; /* for each node: its position, its parameters, and a surface's curvatures */
    *chart = (ns_chart){.kind = dim == 1 ? NS_CHART_CURVE : NS_CHART_TRIANGLES, .degree = 1};
    NS_TRY(read_count(text, NS_MAX_CHART_NODES, &chart->node_count));
    if (dim == 2)
        NS_TRY(read_count(text, NS_MAX_CHART_NODES, &chart->triangle_count));
    else
        chart->pieces[0] = chart->node_count - 1;
    NS_NEW(pool, chart->node, chart->node_count);
    NS_NEW(pool, chart->triangle, chart->triangle_count);
    for (int i = 0; i < chart->node_count * numbers; i++) {
        double number = 0;
        NS_TRY(read_number(text, &number));
        if (i % numbers < 3)
            chart->node[i / numbers][i % numbers] = scale * number;
    }
    for (int i = 0; i < 3 * chart->triangle_count; i++)
        NS_TRY(read_count(text, chart->node_count, &chart->triangle[i / 3][i % 3]));
    chart->precision = ns_points_precision(chart->node_count, chart->node);
    return NS_OK;
}

static ns_status has_discrete_entity(bool *found)
{
    NS_SCOPED ns_pool scratch = {0};
    *found = false;
    for (int dim = 1; dim <= 2; dim++) {
        int count = 0, *tags = NULL;
        NS_TRY(ns_gmsh_entities(&scratch, dim, &count, &tags));
        for (int i = 0; i < count; i++) {
            ns_entity_kind kind;
            NS_TRY(ns_gmsh_entity_kind(dim, tags[i], &kind));
            *found |= kind == NS_ENTITY_DISCRETE;
        }
    }
    return NS_OK;
}

/* Meshing replaces an entity's own triangles, and the API does not hand them out. But a file of MSH 4.1 has them. */
ns_status ns_discrete_charts_read(ns_pool *pool, double scale, ns_discrete_charts *charts)
{
    static const char header[] = "\n$Parametrizations";
    NS_SCOPED ns_pool scratch = {0};
    const char *path = NULL;
    char *bytes = NULL;
    ptrdiff_t size = 0;
    bool any = false;
    *charts = (ns_discrete_charts){.entities = {{.pool = pool}, {.pool = pool}}};
    NS_TRY(has_discrete_entity(&any));
    if (!any)
        return NS_OK;
    NS_TRY(ns_temporary_name(&scratch, "model.msh", &path));
    NS_GMSH(gmshOptionSetNumber, "Mesh.MshFileVersion", 4.1);
    NS_GMSH(gmshOptionSetNumber, "Mesh.Binary", 0);
    NS_GMSH(gmshWrite, path);
    NS_TRY(ns_read_file(&scratch, path, NS_MAX_GEOMETRY_BYTES, &bytes, &size));
    const char *text = strstr(bytes, header);
    if (!text)
        return NS_OK;
    text += strlen(header);
    int count[2] = {0};
    for (int d = 0; d < 2; d++) {
        NS_TRY(read_count(&text, NS_MAX_CELLS, &count[d]));
        NS_NEW(pool, charts->chart[d], count[d]);
    }
    for (int d = 0; d < 2; d++)
        for (int i = 0; i < count[d]; i++) {
            int tag = 0, number = 0;
            NS_TRY(read_count(&text, INT_MAX, &tag));
            NS_TRY(ns_keymap_add(&charts->entities[d], 1, &tag, &number));
            NS_TRY(read_discrete_chart(pool, &text, d + 1, scale, &charts->chart[d][number]));
        }
    return NS_OK;
}

const ns_chart *ns_discrete_chart(const ns_discrete_charts *charts, int dim, int tag)
{
    const int number = dim == 1 || dim == 2 ? ns_keymap_find(&charts->entities[dim - 1], 1, &tag) : -1;
    const ns_chart *chart = number < 0 ? NULL : &charts->chart[dim - 1][number];
    return chart && (dim == 1 ? chart->pieces[0] : chart->triangle_count) > 0 ? chart : NULL;
}

ns_status ns_discrete_charts_join(ns_pool *pool, const ns_discrete_charts *charts, ns_chart *all)
{
    *all = (ns_chart){.kind = NS_CHART_TRIANGLES, .degree = 1};
    for (const ns_chart *part = charts->chart[1]; part < charts->chart[1] + charts->entities[1].count; part++) {
        NS_GROW(pool, all->node, all->node_count + part->node_count);
        NS_GROW(pool, all->triangle, all->triangle_count + part->triangle_count);
        memcpy(all->node + all->node_count, part->node, (size_t)part->node_count * sizeof *part->node);
        for (int i = 0; i < 3 * part->triangle_count; i++)
            all->triangle[all->triangle_count + i / 3][i % 3] = all->node_count + part->triangle[i / 3][i % 3];
        all->node_count += part->node_count;
        all->triangle_count += part->triangle_count;
    }
    all->precision = ns_points_precision(all->node_count, all->node);
    return NS_OK;
}
