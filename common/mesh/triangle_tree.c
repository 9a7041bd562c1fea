#include "triangle_tree.h"

#include "vector3.h"

#include <stdlib.h>

typedef struct entry {
    double key;
    int triangle;
} entry;

typedef struct box {
    double low[3], high[3];
} box;

/* A range of entries is halved at its middle, and the box around the range is kept under that index. */
struct ns_triangle_tree {
    int count;
    double (*node)[3];
    int (*triangle)[3]; /* [count] */
    entry *entry;       /* [count] */
    box *box;           /* [count] */
};

enum { LEAF = 4 }; /* triangles */

static int by_key(const void *a, const void *b)
{
    const entry *left = a, *right = b;
    return left->key != right->key ? (left->key > right->key) - (left->key < right->key)
                                   : left->triangle - right->triangle;
}

/* Sorts a range of triangles by their centres along the longest side of its box, and goes on with both halves. */
static void build(ns_triangle_tree *tree, int first, int end)
{
    if (end - first <= LEAF)
        return;
    const int middle = first + (end - first) / 2;
    box b = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int i = first; i < end; i++)
        for (int corner = 0; corner < 3; corner++)
            for (int k = 0; k < 3; k++) {
                const double x = tree->node[tree->triangle[tree->entry[i].triangle][corner]][k];
                b.low[k] = fmin(b.low[k], x);
                b.high[k] = fmax(b.high[k], x);
            }
    tree->box[middle] = b;
    int axis = 0;
    for (int k = 1; k < 3; k++)
        axis = b.high[k] - b.low[k] > b.high[axis] - b.low[axis] ? k : axis;
    for (int i = first; i < end; i++) {
        const int *corner = tree->triangle[tree->entry[i].triangle];
        tree->entry[i].key = tree->node[corner[0]][axis] + tree->node[corner[1]][axis] + tree->node[corner[2]][axis];
    }
    qsort(tree->entry + first, (size_t)(end - first), sizeof *tree->entry, by_key);
    build(tree, first, middle);
    build(tree, middle, end);
}

ns_status ns_triangle_tree_create(ns_pool *pool, double (*node)[3], int count, int (*triangle)[3],
                                  ns_triangle_tree **tree)
{
    ns_triangle_tree *made;
    NS_NEW(pool, made, 1);
    *made = (ns_triangle_tree){.count = count, .node = node, .triangle = triangle};
    NS_NEW(pool, made->entry, count);
    NS_NEW(pool, made->box, count);
    for (int i = 0; i < count; i++)
        made->entry[i].triangle = i;
    build(made, 0, count);
    *tree = made;
    return NS_OK;
}

typedef struct search {
    const ns_triangle_tree *tree;
    const double *x, *side;
    double square, nearest[3], normal[3]; /* of the best so far */
} search;

/* Keeps a point if it is the nearest so far. */
static void offer(search *s, const double point[3], const double normal[3])
{
    if (!(ns_distance2(point, s->x) < s->square))
        return;
    s->square = ns_distance2(point, s->x);
    ns_copy3(point, s->nearest);
    ns_copy3(normal, s->normal);
}

/* The nearest point is the foot on the triangle's plane, or else lies on an edge that the foot is outside of. */
static void visit_triangle(search *s, const int corner[3])
{
    const double facing = 0.5; /* the cosine of 60 degrees, the most by which a triangle may face away from `side` */
    double(*node)[3] = s->tree->node, edge[3][3], normal[3], offset[3], point[3];
    for (int i = 0; i < 3; i++)
        ns_subtract3(node[corner[(i + 1) % 3]], node[corner[i]], edge[i]);
    ns_cross3(edge[0], edge[1], normal);
    if (ns_normalise3(normal) == 0 || ns_dot3(normal, s->side) < facing * sqrt(ns_dot3(s->side, s->side)))
        return;
    bool inside = true;
    for (int i = 0; i < 3; i++) {
        double inward[3];
        ns_cross3(normal, edge[i], inward);
        ns_subtract3(s->x, node[corner[i]], offset);
        if (ns_dot3(offset, inward) >= 0)
            continue;
        inside = false;
        ns_copy3(node[corner[i]], point);
        ns_add3(fmax(fmin(ns_dot3(offset, edge[i]) / ns_dot3(edge[i], edge[i]), 1), 0), edge[i], point);
        offer(s, point, normal);
    }
    if (!inside)
        return;
    ns_copy3(s->x, point);
    ns_add3(-ns_dot3(offset, normal), normal, point);
    offer(s, point, normal);
}

/* The square of a lower bound on the distance to a range. */
static double bound(const search *s, int first, int end)
{
    double square = 0;
    for (int k = 0; end - first > LEAF && k < 3; k++) {
        const box *b = &s->tree->box[first + (end - first) / 2];
        const double outside = fmax(fmax(b->low[k] - s->x[k], s->x[k] - b->high[k]), 0);
        square += outside * outside;
    }
    return square;
}

/* Branch and bound: the nearer half first, and neither half if it cannot beat the best so far. */
static void visit(search *s, int first, int end)
{
    if (end - first <= LEAF) {
        for (int i = first; i < end; i++)
            visit_triangle(s, s->tree->triangle[s->tree->entry[i].triangle]);
        return;
    }
    const int cut[3] = {first, first + (end - first) / 2, end};
    const double least[2] = {bound(s, cut[0], cut[1]), bound(s, cut[1], cut[2])};
    const int nearer = least[1] < least[0];
    for (int i = 0; i < 2; i++) {
        const int half = i == 0 ? nearer : 1 - nearer;
        if (least[half] < s->square)
            visit(s, cut[half], cut[half + 1]);
    }
}

double ns_triangle_tree_nearest(const ns_triangle_tree *tree, const double x[3], const double side[3],
                                double nearest[3], double normal[3])
{
    search s = {tree, x, side, INFINITY, {x[0], x[1], x[2]}, {0}};
    visit(&s, 0, tree->count);
    ns_copy3(s.nearest, nearest);
    ns_copy3(s.normal, normal);
    return sqrt(s.square);
}
