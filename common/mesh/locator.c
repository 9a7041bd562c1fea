#include "ns/mesh/locator.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF_CELLS = 4 };

/* A point on a side has barycentric coordinates this far below zero, by rounding. */
static const double rounding = 1e-9;

typedef struct box {
    double low[3], high[3];
} box;

typedef struct item {
    box around;
    double key; /* for sorting */
    int cell;
} item;

/* Node 1 has all the items, and node i shares its items equally between nodes 2 i and 2 i + 1. */
struct ns_locator {
    const ns_mesh *mesh;
    item *item; /* [cells] */
    box *node;
    int last; /* the cell that was last found */
};

static const box empty = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void include(box *b, const double x[3])
{
    for (int k = 0; k < 3; k++) {
        b->low[k] = fmin(b->low[k], x[k]);
        b->high[k] = fmax(b->high[k], x[k]);
    }
}

/* A quadratic cell lies within the hull of its vertices and its Bezier control points. */
static box around_cell(const ns_mesh *mesh, int cell)
{
    box b = empty;
    for (int i = 0; i <= mesh->dim; i++)
        include(&b, mesh->x[ns_cell_vertices(mesh, cell)[i]]);
    for (int i = 0; mesh->bend && i < ns_edges_of(mesh->dim); i++) {
        const int edge = ns_cell_edges(mesh, cell)[i];
        double control[3];
        for (int k = 0; k < 3; k++)
            control[k] =
                (mesh->x[mesh->edge[edge][0]][k] + mesh->x[mesh->edge[edge][1]][k]) / 2 + 2 * mesh->bend[edge][k];
        include(&b, control);
    }
    return b;
}

static int by_key(const void *left, const void *right)
{
    const item *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->cell - b->cell;
}

static void build(ns_locator *l, int node, int first, int end)
{
    box *b = &l->node[node];
    *b = empty;
    for (int i = first; i < end; i++) {
        include(b, l->item[i].around.low);
        include(b, l->item[i].around.high);
    }
    if (end - first <= LEAF_CELLS)
        return;
    int axis = 0;
    for (int k = 1; k < 3; k++)
        axis = b->high[k] - b->low[k] > b->high[axis] - b->low[axis] ? k : axis;
    for (int i = first; i < end; i++)
        l->item[i].key = l->item[i].around.low[axis] + l->item[i].around.high[axis];
    qsort(l->item + first, (size_t)(end - first), sizeof *l->item, by_key);
    build(l, 2 * node, first, (first + end) / 2);
    build(l, 2 * node + 1, (first + end) / 2, end);
}

ns_status ns_locator_create(ns_pool *pool, const ns_mesh *mesh, ns_locator **locator)
{
    ns_locator *l;
    NS_NEW(pool, l, 1);
    *locator = l;
    l->mesh = mesh;
    NS_NEW(pool, l->item, mesh->cell_count);
    NS_NEW(pool, l->node, 4 * (mesh->cell_count / LEAF_CELLS + 1));
    for (int cell = 0; cell < mesh->cell_count; cell++)
        l->item[cell] = (item){around_cell(mesh, cell), 0, cell};
    build(l, 1, 0, mesh->cell_count);
    return NS_OK;
}

static double distance2(const box *b, const double x[3])
{
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        const double outside = fmax(fmax(b->low[k] - x[k], x[k] - b->high[k]), 0);
        sum += outside * outside;
    }
    return sum;
}

typedef struct search {
    const double *x;
    ns_point best;
    double depth, distance2; /* of x in the best cell, and from the best point */
} search;

static void try_cell(const ns_mesh *mesh, int cell, search *s)
{
    ns_point p;
    const double depth = ns_cell_invert(mesh, cell, s->x, &p);
    if (depth < -rounding) {
        double lambda[4] = {0}, sum = 0;
        for (int i = 0; i <= mesh->dim; i++) {
            lambda[i] = fmax(p.lambda[i], 0);
            sum += lambda[i];
        }
        for (int i = 0; i <= mesh->dim; i++)
            lambda[i] /= sum;
        ns_cell_point(mesh, cell, lambda, &p);
    }
    const double apart = depth < -rounding ? ns_distance2(p.x, s->x) : 0;
    if (apart < s->distance2)
        *s = (search){s->x, p, depth, apart};
}

static void descend(const ns_locator *l, int node, int first, int end, search *s)
{
    if (distance2(&l->node[node], s->x) >= s->distance2)
        return;
    if (end - first <= LEAF_CELLS) {
        for (int i = first; i < end; i++)
            if (distance2(&l->item[i].around, s->x) < s->distance2)
                try_cell(l->mesh, l->item[i].cell, s);
        return;
    }
    const int ends[3] = {first, (first + end) / 2, end};
    const int nearer = distance2(&l->node[2 * node + 1], s->x) < distance2(&l->node[2 * node], s->x);
    descend(l, 2 * node + nearer, ends[nearer], ends[nearer + 1], s);
    descend(l, 2 * node + !nearer, ends[!nearer], ends[!nearer + 1], s);
}

double ns_locator_find(ns_locator *l, const double x[3], ns_point *point)
{
    search s = {.x = x, .distance2 = INFINITY};
    try_cell(l->mesh, l->last, &s);
    descend(l, 1, 0, l->mesh->cell_count, &s);
    l->last = s.best.cell;
    *point = s.best;
    return s.depth;
}
