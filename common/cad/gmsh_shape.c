/* Ties a mesh's boundary to the curves and surfaces of the model that Gmsh has loaded. */
#include "gmsh_charts.h"
#include "gmsh_model.h"

#include "ns/mesh/geometry.h"

#include <math.h>

/* What is known of an entity's true shape. It is LOST if it has one that cannot be tabulated, or that the mesh is not
 * on. */
typedef enum knowledge { ONLY_A_MESH, FLAT, CURVED, LOST } knowledge;

typedef struct entity {
    knowledge known;
    ns_chart chart;
    ns_anchor last;      /* its chart, once the shape has it, and the place of the facet that was anchored last */
    int count, *borders; /* a surface's curves */
} entity;

typedef struct tracer {
    ns_pool *scratch;
    const ns_tracing *task;
    const ns_mesh *mesh;
    ns_shape *shape;
    ns_discrete_charts discrete;
    ns_keymap tags[2]; /* of the curves and the surfaces that have been looked at */
    entity *entity[2];
    int joined; /* the shape's chart of all discrete surfaces together, or 0 */
} tracer;

/* Classifies an entity, and makes its chart unless it is a plane. */
static ns_status look_at(const tracer *t, int dim, int tag, entity *e)
{
    ns_entity_kind kind;
    *e = (entity){.known = FLAT};
    NS_TRY(ns_gmsh_entity_kind(dim, tag, &kind));
    if (dim == 2)
        NS_TRY(ns_gmsh_boundary(t->scratch, dim, tag, &e->count, &e->borders));
    if (kind == NS_ENTITY_PLANE)
        return NS_OK;
    if (kind == NS_ENTITY_DISCRETE) {
        const ns_chart *chart = ns_discrete_chart(&t->discrete, dim, tag);
        e->chart = chart ? *chart : e->chart;
        e->known = !chart ? ONLY_A_MESH : ns_chart_is_flat(chart) ? FLAT : CURVED;
        return NS_OK;
    }
    const ns_status failure = ns_gmsh_tabulate(t->shape->creases.pool, dim, tag, t->task->scale, &e->chart);
    if (failure == ns_out_of_memory())
        return failure;
    e->known = failure ? LOST : ns_chart_is_flat(&e->chart) ? FLAT : CURVED;
    ns_status_free(failure);
    ns_gmsh_forget();
    return NS_OK;
}

/* The pointer lasts until the next call for that dimension finds a new entity. */
static ns_status find(tracer *t, int dim, int tag, entity **found)
{
    const int known = t->tags[dim - 1].count;
    int number = 0;
    NS_TRY(ns_keymap_add(&t->tags[dim - 1], 1, &tag, &number));
    NS_GROW(t->scratch, t->entity[dim - 1], t->tags[dim - 1].count);
    *found = &t->entity[dim - 1][number];
    if (number < known)
        return NS_OK;
    **found = (entity){.known = ONLY_A_MESH};
    return tag ? look_at(t, dim, tag, *found) : NS_OK;
}

static ns_status find_of_root(tracer *t, int root, entity **found)
{
    return find(t, t->mesh->dim - 1, t->mesh->labels.entity[root], found);
}

/* Gmsh cuts a smooth STL wall into patches along zigzags, which no mesh should have to follow. So they share a chart.
 */
static ns_status use_chart(tracer *t, entity *e)
{
    if (e->chart.kind != NS_CHART_TRIANGLES)
        return e->last.chart ? NS_OK : ns_shape_add_chart(t->shape, &e->chart, &e->last.chart);
    if (!t->joined) {
        ns_chart all;
        NS_TRY(ns_discrete_charts_join(t->shape->creases.pool, &t->discrete, &all));
        NS_TRY(ns_shape_add_chart(t->shape, &all, &t->joined));
    }
    e->last.chart = t->joined;
    return NS_OK;
}

/* Whether an edge only parts two patches of one smooth STL wall: at both of its ends their normals nearly agree. */
static ns_status is_zigzag(const tracer *t, int edge, entity *const side[2], bool *zigzag)
{
    const double smooth = cos(20 * M_PI / 180), any_side[3] = {0};
    *zigzag = side[0]->chart.kind == NS_CHART_TRIANGLES && side[1]->chart.kind == NS_CHART_TRIANGLES &&
              (side[0]->known == CURVED || side[1]->known == CURVED);
    for (int end = 0; *zigzag && end < 2; end++) {
        double nearest[3], normal[2][3];
        for (int i = 0; i < 2; i++) {
            NS_TRY(ns_chart_prepare(t->scratch, &side[i]->chart));
            ns_triangles_nearest(&side[i]->chart, t->mesh->x[t->mesh->edge[edge][end]], any_side, nearest, normal[i]);
        }
        *zigzag = ns_dot3(normal[0], normal[1]) > smooth;
    }
    return NS_OK;
}

/* Anchors each root on its entity's chart, starting the search from the facet before. */
static ns_status anchor_roots(tracer *t)
{
    for (int facet = 0; facet < t->mesh->facet_count; facet++) {
        const int root = t->mesh->facet_root[facet];
        entity *e = NULL;
        NS_TRY(find_of_root(t, root, &e));
        if (e->known != CURVED)
            continue;
        NS_TRY(use_chart(t, e));
        const ns_anchor before = t->shape->root[root];
        if (!(ns_anchor_facet(t->shape, t->mesh, facet, &e->last) <= t->task->farthest))
            e->known = LOST;
        /* A root of a refined mesh spans all of its segments. */
        t->shape->root[root] = before.chart && t->mesh->dim == 2 ? ns_anchor_join(&before, &e->last) : e->last;
    }
    return NS_OK;
}

static bool is_bordered_by(const entity *surface, int curve)
{
    bool found = false;
    for (int i = 0; i < surface->count; i++)
        found |= surface->borders[i] == curve;
    return found;
}

/* The nearest of the curves that border both surfaces. It is needed unless all three are flat. */
static ns_status anchor_crease(tracer *t, int edge, entity *const side[2], ns_anchor *nearest)
{
    const bool beside_curved = side[0]->known == CURVED || side[1]->known == CURVED;
    /* Try the curves of a side that has some, and of a curved side if possible. */
    const bool second_lists = !side[0]->count || (side[1]->count && side[1]->known == CURVED);
    const entity *listing = side[second_lists], *other = side[!second_lists];
    const double *a = t->mesh->x[t->mesh->edge[edge][0]], *b = t->mesh->x[t->mesh->edge[edge][1]];
    double least = t->task->farthest;
    int tag = 0;
    bool share_any = false; /* format 1 may name another face in the same plane */
    for (int i = 0; i < listing->count; i++)
        share_any |= is_bordered_by(other, listing->borders[i]);
    *nearest = (ns_anchor){0};
    for (int i = 0; i < listing->count; i++) {
        entity *curve = NULL;
        if (share_any && !is_bordered_by(other, listing->borders[i]))
            continue;
        NS_TRY(find(t, 1, listing->borders[i], &curve));
        if (curve->known != CURVED && curve->known != FLAT)
            continue;
        double s[2] = {0};
        NS_TRY(ns_chart_prepare(t->scratch, &curve->chart));
        const double distance = ns_locate_segment(&curve->chart, a, b, s);
        if (distance <= least) {
            least = distance;
            tag = listing->borders[i];
            *nearest = (ns_anchor){.s = {s[0], s[1]}};
        }
    }
    entity *curve = NULL;
    NS_TRY(find(t, 1, tag, &curve));
    if (curve->known != CURVED && !(curve->known == FLAT && beside_curved))
        return NS_OK;
    NS_TRY(use_chart(t, curve));
    nearest->chart = curve->last.chart;
    return NS_OK;
}

/* Anchors each edge between two surfaces on their common curve. A curved surface that lacks one is lost. */
static ns_status anchor_creases(tracer *t)
{
    const ns_mesh *mesh = t->mesh;
    int(*facets)[2] = NULL;
    NS_TRY(ns_facets_at_edges(t->scratch, mesh, &facets));
    for (int edge = 0; edge < mesh->edge_count; edge++) {
        if (facets[edge][1] < 0)
            continue;
        const int roots[2] = {mesh->facet_root[facets[edge][0]], mesh->facet_root[facets[edge][1]]};
        if (mesh->labels.entity[roots[0]] == mesh->labels.entity[roots[1]])
            continue;
        entity *side[2] = {NULL, NULL};
        ns_anchor anchor;
        for (int i = 0; i < 2; i++)
            NS_TRY(find_of_root(t, roots[i], &side[i]));
        bool zigzag = false;
        NS_TRY(is_zigzag(t, edge, side, &zigzag));
        if (zigzag)
            continue;
        NS_TRY(anchor_crease(t, edge, side, &anchor));
        const int known = ns_keymap_find(&t->shape->creases, 2, roots);
        if (anchor.chart && known >= 0)
            anchor = ns_anchor_join(&t->shape->crease[known], &anchor);
        if (anchor.chart)
            NS_TRY(ns_shape_add_crease(t->shape, roots, &anchor));
        for (int i = 0; !anchor.chart && i < 2; i++) /* its border would leave the neighbour */
            side[i]->known = side[i]->known == CURVED ? LOST : side[i]->known;
    }
    return NS_OK;
}

ns_status ns_trace_shape(ns_pool *pool, const ns_tracing *task, ns_mesh *mesh, ns_shape *shape, int *lost)
{
    NS_SCOPED ns_pool scratch = {0};
    tracer t = {&scratch, task, mesh, shape, .tags = {{.pool = &scratch}, {.pool = &scratch}}};
    NS_TRY(ns_shape_create(pool, mesh->labels.root_count, shape));
    NS_TRY(ns_discrete_charts_read(pool, task->scale, &t.discrete));
    if (task->follow) {
        NS_TRY(anchor_roots(&t));
        if (mesh->dim == 3)
            NS_TRY(anchor_creases(&t));
    }
    *lost = 0;
    for (int root = 0; root < mesh->labels.root_count; root++) {
        entity *e = NULL;
        NS_TRY(find_of_root(&t, root, &e));
        if (e->known == LOST && task->follow)
            *lost = mesh->labels.entity[root];
        if (e->known == FLAT || (e->known == CURVED && task->follow))
            continue;
        mesh->labels.entity[root] = 0;
        shape->root[root] = (ns_anchor){0};
    }
    return NS_OK;
}
