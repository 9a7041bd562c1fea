/* Refines a draft in place. Halving an edge leaves a hanging node in the other cells around it, and closing the mesh
 * bisects those until none is left. */
#include "ns/mesh/refine.h"

#include "twins.h"

#include "ns/mesh/draft.h"
#include "ns/mesh/geometry.h"

#include <math.h>
#include <string.h>

typedef struct refiner {
    ns_pool *pool;
    ns_draft draft;
    int first_new; /* edge i of `halved` has vertex first_new + i in its middle */
    ns_keymap halved;
    ns_twins twins;
    int *touched; /* [vertices] the last pass that made the vertex or halved an edge at it */
    int pass;
} refiner;

/* A child's vertex i is the middle of its parent's vertices between[i][0] and between[i][1]. */
typedef struct child_shape {
    int between[4][2];
} child_shape;

/* The vertex in the middle of the edge from a to b, which is made on the first call, and those of its twins. */
static ns_status halve_with_bend(refiner *r, int a, int b, const double bend[3], int *middle)
{
    int number;
    NS_TRY(ns_keymap_add(&r->halved, 2, (const int[]){a, b}, &number));
    *middle = r->first_new + number;
    if (*middle < r->draft.vertex_count)
        return NS_OK;
    double x[3];
    for (int k = 0; k < 3; k++)
        x[k] = (r->draft.x[a][k] + r->draft.x[b][k]) / 2 + bend[k];
    const double shortest = 1e-24; /* squared, of the distance from the origin: such an edge has four digits left */
    if (ns_distance2(r->draft.x[a], r->draft.x[b]) < shortest * ns_dot3(x, x))
        return ns_fail("cells near %s have become too small for double precision; the goal is probably unbounded there",
                       ns_place_text(r->draft.dim, x).text);
    NS_TRY(ns_draft_add_vertex(&r->draft, x, middle));
    NS_GROW(r->pool, r->touched, r->draft.vertex_count);
    r->touched[a] = r->touched[b] = r->touched[*middle] = r->pass;
    const unsigned ways = ns_twin_ways(&r->twins, a, b);
    for (int way = 0, image; way < r->twins.ways; way++) {
        if (!(ways >> way & 1))
            continue;
        NS_TRY(halve_with_bend(r, ns_twin_vertex(&r->twins, a, way), ns_twin_vertex(&r->twins, b, way), bend, &image));
        NS_TRY(ns_twins_add_middle(&r->twins, r->draft.vertex_count, way, (const int[]){a, b}, *middle, image));
    }
    return NS_OK;
}

static ns_status halve(refiner *r, int a, int b, int *middle)
{
    return halve_with_bend(r, a, b, ns_draft_bend(&r->draft, a, b), middle);
}

/* Under the parent's map, a segment with barycentric direction d has the bend -sum_{i<j} d_i d_j bend_ij. */
static ns_status inherit_bends(ns_draft *draft, const ns_draft_cell *parent, const child_shape *shape,
                               const ns_draft_cell *child)
{
    const int edges = ns_edges_of(draft->dim);
    double old[6][3];
    for (int e = 0; e < edges; e++)
        memcpy(old[e],
               ns_draft_bend(draft, parent->vertex[ns_edge_vertices[e][0]], parent->vertex[ns_edge_vertices[e][1]]),
               sizeof *old);
    for (int e = 0; e < edges; e++) {
        const int a = ns_edge_vertices[e][0], b = ns_edge_vertices[e][1];
        double d[4] = {0}, bend[3] = {0};
        for (int end = 0; end < 2; end++) {
            d[shape->between[a][end]] += 0.5;
            d[shape->between[b][end]] -= 0.5;
        }
        for (int f = 0; f < edges; f++)
            for (int k = 0; k < 3; k++)
                bend[k] -= d[ns_edge_vertices[f][0]] * d[ns_edge_vertices[f][1]] * old[f][k];
        NS_TRY(ns_draft_set_bend(draft, child->vertex[a], child->vertex[b], bend));
    }
    return NS_OK;
}

/* The root of the parent's side that holds the child's side s, or -1 if that lies inside the parent. */
static int inherit_root(int dim, const ns_draft_cell *parent, const child_shape *shape, int s)
{
    unsigned used = 0; /* a bit for each vertex of the parent that the side's vertices are made from */
    for (int i = 0; i <= dim; i++)
        if (i != s)
            used |= 1U << shape->between[i][0] | 1U << shape->between[i][1];
    for (int i = 0; i <= dim; i++)
        if (!(used >> i & 1))
            return parent->root[i];
    return -1;
}

/* Replaces a cell by `count` children, each with `cuts` bisections still to make. The first takes its parent's
 * place. */
static ns_status replace(refiner *r, int cell, int count, const child_shape *shapes, int cuts)
{
    const ns_draft_cell parent = r->draft.cell[cell];
    for (int n = 0; n < count; n++) {
        ns_draft_cell child = {.cuts = cuts};
        for (int i = 0; i <= r->draft.dim; i++) {
            const int a = parent.vertex[shapes[n].between[i][0]], b = parent.vertex[shapes[n].between[i][1]];
            child.vertex[i] = a;
            if (a != b)
                NS_TRY(halve(r, a, b, &child.vertex[i]));
            child.root[i] = inherit_root(r->draft.dim, &parent, &shapes[n], i);
        }
        NS_TRY(ns_twins_add_cell(&r->twins, r->draft.dim, &child));
        if (r->draft.bent.count)
            NS_TRY(inherit_bends(&r->draft, &parent, &shapes[n], &child));
        if (n)
            NS_TRY(ns_draft_add_cell(&r->draft, &child));
        else
            r->draft.cell[cell] = child;
    }
    return NS_OK;
}

/* Equal lengths are ranked by their vertices, so that all cells around an edge and its twins agree. With `among`, only
 * those edges count, and the result is NULL if the cell has none of them. */
static const int *longest_edge(const refiner *r, const ns_keymap *among, const int *v)
{
    const ns_draft *draft = &r->draft;
    const int *best = among ? NULL : ns_edge_vertices[0];
    double best_length = -1;
    int64_t best_rank = 0;
    for (int e = 0; e < ns_edges_of(draft->dim); e++) {
        int ends[2] = {v[ns_edge_vertices[e][0]], v[ns_edge_vertices[e][1]]};
        if (r->twins.ways)
            ns_twins_choose(&r->twins, ends);
        const int a = ends[0], b = ends[1], low = NS_MIN(a, b), high = a + b - low;
        const double length = ns_distance2(draft->x[low], draft->x[high]);
        const int64_t rank = (int64_t)high << 32 | low;
        if (among && ns_keymap_find(among, 2, (const int[]){a, b}) < 0)
            continue;
        if (length > best_length || (length == best_length && rank < best_rank)) {
            best = ns_edge_vertices[e];
            best_length = length;
            best_rank = rank;
        }
    }
    return best;
}

static ns_status bisect(refiner *r, int cell, const int ends[2])
{
    child_shape halves[2];
    for (int n = 0; n < 2; n++) {
        halves[n] = (child_shape){{{0, 0}, {1, 1}, {2, 2}, {3, 3}}};
        halves[n].between[ends[n]][1] = ends[1 - n];
    }
    return replace(r, cell, 2, halves, NS_MAX(r->draft.cell[cell].cuts - 1, 0));
}

/* A child at each corner, and the middle triangle, or the middle octahedron cut along its shortest diagonal. */
static ns_status cut_regularly(refiner *r, int cell)
{
    /* Each joins the middles of two opposite edges, which are given by their vertices. */
    static const int diagonals[3][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2}};
    const int dim = r->draft.dim, *v = r->draft.cell[cell].vertex;
    child_shape shapes[8];
    for (int n = 0; n <= dim; n++)
        shapes[n] = (child_shape){{{0, n}, {1, n}, {2, n}, {3, n}}};
    if (dim == 2) {
        shapes[3] = (child_shape){{{1, 2}, {0, 2}, {0, 1}}};
        return replace(r, cell, 4, shapes, 0);
    }
    const int *d = diagonals[0];
    double shortest = INFINITY;
    for (int n = 0; n < 3; n++) {
        const int *q = diagonals[n];
        double span[3];
        for (int k = 0; k < 3; k++)
            span[k] = r->draft.x[v[q[0]]][k] + r->draft.x[v[q[1]]][k] - r->draft.x[v[q[2]]][k] - r->draft.x[v[q[3]]][k];
        if (ns_dot3(span, span) < shortest) {
            shortest = ns_dot3(span, span);
            d = q;
        }
    }
    /* The octahedron's other four vertices, in a closed loop around that diagonal. */
    const int ring[5][2] = {{d[0], d[2]}, {d[0], d[3]}, {d[1], d[3]}, {d[1], d[2]}, {d[0], d[2]}};
    for (int n = 0; n < 4; n++)
        shapes[4 + n] =
            (child_shape){{{d[0], d[1]}, {d[2], d[3]}, {ring[n][0], ring[n][1]}, {ring[n + 1][0], ring[n + 1][1]}}};
    return replace(r, cell, 8, shapes, 0);
}

/* Only an edge whose ends were both touched in this pass or the last can have one, which spares most look-ups. */
static bool has_hanging_node(const refiner *r, const int *v)
{
    for (int e = 0; e < ns_edges_of(r->draft.dim); e++) {
        const int ends[] = {v[ns_edge_vertices[e][0]], v[ns_edge_vertices[e][1]]};
        if (r->touched[ends[0]] >= r->pass - 1 && r->touched[ends[1]] >= r->pass - 1 &&
            ns_keymap_find(&r->halved, 2, ends) >= 0)
            return true;
    }
    return false;
}

/* Bisects until no cell has a hanging node or, if asked, a cut still to make. A shared side is always cut across its
 * own longest edge, so its two cells come to agree. */
static ns_status close_mesh(refiner *r, bool cut_marked_cells)
{
    int before;
    do {
        before = r->draft.cell_count;
        for (int cell = 0; cell < r->draft.cell_count; cell++) {
            /* The first child takes the cell's number, and may need a cut itself. */
            while ((cut_marked_cells && r->draft.cell[cell].cuts) || has_hanging_node(r, r->draft.cell[cell].vertex)) {
                for (int i = 0; i <= r->draft.dim; i++) /* the children are looked at afresh */
                    r->touched[r->draft.cell[cell].vertex[i]] = r->pass;
                NS_TRY(bisect(r, cell, longest_edge(r, NULL, r->draft.cell[cell].vertex)));
            }
        }
        r->pass++;
    } while (r->draft.cell_count != before);
    return NS_OK;
}

/* One regular cut of each cell that is marked for `level` or more bisections. */
static ns_status cut_marked(refiner *r, int level)
{
    const int dim = r->draft.dim;
    for (int cell = 0, count = r->draft.cell_count; cell < count; cell++) {
        const ns_draft_cell parent = r->draft.cell[cell];
        if (parent.cuts < level)
            continue;
        const int first_child = r->draft.cell_count;
        if (dim == 2) {
            NS_TRY(cut_regularly(r, cell));
            r->draft.cell[cell].cuts = parent.cuts;
            for (int child = first_child; child < r->draft.cell_count; child++)
                r->draft.cell[child].cuts = parent.cuts;
            continue;
        }
        /* A regular cut of a face never matches a neighbour's bisections, so tetrahedra halve their edges by those. */
        for (int e = 0, middle; e < ns_edges_of(dim); e++)
            NS_TRY(halve(r, parent.vertex[ns_edge_vertices[e][0]], parent.vertex[ns_edge_vertices[e][1]], &middle));
    }
    return close_mesh(r, false);
}

static ns_status copy_mesh(ns_pool *pool, const ns_mesh *mesh, const int *cuts, refiner *r)
{
    const int corners = mesh->dim + 1;
    *r = (refiner){.pool = pool,
                   .draft = {.dim = mesh->dim, .bent.pool = pool},
                   .first_new = mesh->vertex_count,
                   .halved.pool = pool,
                   .pass = 2}; /* so that a `touched` of 0 is neither this pass nor the last */
    NS_NEW(r->pool, r->draft.cell, mesh->cell_count);
    for (int v = 0, number; v < mesh->vertex_count; v++)
        NS_TRY(ns_draft_add_vertex(&r->draft, mesh->x[v], &number));
    for (int c = 0; c < mesh->cell_count; c++) {
        ns_draft_cell cell = {.root = {-1, -1, -1, -1}, .cuts = cuts ? cuts[c] : 0};
        memcpy(cell.vertex, ns_cell_vertices(mesh, c), (size_t)corners * sizeof(int));
        NS_TRY(ns_draft_add_cell(&r->draft, &cell));
    }
    for (int f = 0; f < mesh->facet_count; f++)
        r->draft.cell[ns_facet_cell(mesh, f)].root[mesh->facet_side[f] % corners] = mesh->facet_root[f];
    for (int e = 0; mesh->bend && e < mesh->edge_count; e++)
        NS_TRY(ns_draft_set_bend(&r->draft, mesh->edge[e][0], mesh->edge[e][1], mesh->bend[e]));
    NS_NEW(r->pool, r->touched, mesh->vertex_count);
    return ns_twins_create(pool, mesh, &r->twins);
}

static ns_status finish(ns_pool *pool, refiner *r, const ns_mesh *mesh, ns_mesh *refined)
{
    int *origin = NULL;
    NS_TRY(ns_draft_finish(pool, &r->draft, refined, r->twins.ways ? &origin : NULL));
    refined->labels = mesh->labels;
    refined->axisymmetric = mesh->axisymmetric;
    return ns_twins_finish(pool, &r->twins, origin, refined);
}

/* Bisects the cells at each graded vertex once, if it is due that many bisections. The old vertices keep their numbers.
 */
static ns_status bisect_towards(refiner *r, const ns_mesh *mesh, const int *grading, int bisection, bool *any)
{
    *any = false;
    for (ns_draft_cell *cell = r->draft.cell; cell < r->draft.cell + r->draft.cell_count; cell++) {
        cell->cuts = 0;
        for (int i = 0; i <= mesh->dim; i++)
            cell->cuts |= cell->vertex[i] < mesh->vertex_count && bisection <= mesh->dim * grading[cell->vertex[i]];
        *any |= cell->cuts;
    }
    return *any ? close_mesh(r, true) : NS_OK;
}

ns_status ns_mesh_refine(ns_pool *pool, const ns_mesh *mesh, ns_refinement method, const int *cuts, ns_mesh *refined)
{
    return ns_mesh_refine_marked(pool, mesh, method, &(ns_marks){.cuts = (int *)cuts}, refined);
}

ns_status ns_mesh_refine_marked(ns_pool *pool, const ns_mesh *mesh, ns_refinement method, const ns_marks *marks,
                                ns_mesh *refined)
{
    NS_SCOPED ns_pool scratch = {0};
    const int *cuts = marks->cuts;
    refiner r;
    NS_TRY(copy_mesh(&scratch, mesh, cuts, &r));
    if (method == NS_REFINE_UNIFORM) {
        for (int cell = 0; cell < mesh->cell_count; cell++)
            NS_TRY(cut_regularly(&r, cell));
    } else if (method == NS_REFINE_BISECTION) {
        NS_TRY(close_mesh(&r, true));
    } else {
        int deepest = 0;
        for (int cell = 0; cell < mesh->cell_count; cell++)
            deepest = NS_MAX(deepest, cuts[cell]);
        /* A regular cut makes as many cells as `dim` bisections. */
        for (int level = 1; level <= deepest; level += mesh->dim)
            NS_TRY(cut_marked(&r, level));
    }
    bool is_due = marks->grading && method == NS_REFINE_BISECTION;
    for (int bisection = 1; is_due; bisection++)
        NS_TRY(bisect_towards(&r, mesh, marks->grading, bisection, &is_due));
    return finish(pool, &r, mesh, refined);
}

static ns_status split_edges(refiner *r, const ns_mesh *mesh, const bool *chosen)
{
    for (int e = 0, middle; e < mesh->edge_count; e++)
        if (chosen[e])
            NS_TRY(halve(r, mesh->edge[e][0], mesh->edge[e][1], &middle));
    for (int cell = 0; cell < r->draft.cell_count; cell++) {
        const int *ends = longest_edge(r, &r->halved, r->draft.cell[cell].vertex);
        while (ends) {
            NS_TRY(bisect(r, cell, ends));
            ends = longest_edge(r, &r->halved, r->draft.cell[cell].vertex);
        }
    }
    return NS_OK;
}

ns_status ns_mesh_split_edges(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, ns_mesh *refined)
{
    NS_SCOPED ns_pool scratch = {0};
    refiner r;
    NS_TRY(copy_mesh(&scratch, mesh, NULL, &r));
    NS_TRY(split_edges(&r, mesh, chosen));
    return finish(pool, &r, mesh, refined);
}

ns_status ns_draft_with_split_edges(ns_pool *pool, const ns_mesh *mesh, const int *side_root, const bool *chosen,
                                    ns_draft *draft)
{
    refiner r;
    NS_TRY(copy_mesh(pool, mesh, NULL, &r));
    for (int side = 0; side < mesh->cell_count * (mesh->dim + 1); side++)
        r.draft.cell[side / (mesh->dim + 1)].root[side % (mesh->dim + 1)] = side_root[side];
    NS_TRY(split_edges(&r, mesh, chosen));
    *draft = r.draft;
    return NS_OK;
}
