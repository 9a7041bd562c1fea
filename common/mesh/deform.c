/* After the prescribed moves, three remedies are tried in order on the cells that have degraded: a harmonic extension
 * of the moves into a region around them, a local search for each inner node, and backtracking of the moves
 * themselves. */
#include "deform.h"

#include "nodes.h"
#include "vector3.h"

#include "ns/linalg/matrix.h"
#include "ns/mesh/geometry.h"

#include <limits.h>
#include <string.h>

/* A cell is degraded if ns_cell_validity falls below least_validity. One that was poor from the start need only keep
 * the share kept_validity of what it had. */
static const double least_validity = 0.1, kept_validity = 0.8;

/* It is also degraded if it shrinks below this share of its size. */
static const double kept_size = 0.25;

/* An inner edge is straightened if the cells around it stay at least this valid. */
static const double ample_validity = 0.6;

typedef struct deformer {
    ns_mesh *mesh;
    int nodes;
    double (*origin)[3], (*move)[3]; /* [nodes] of their places */
    double *size, *height;           /* [cells] before the moves */
    double *floor;                   /* [cells] the validity that each must keep */
    bool *on_boundary;               /* [nodes] */
    ns_matrix around;                /* the cells at each node */
} deformer;

/* Puts a node at its origin plus this share of its move. */
static void apply(const deformer *d, int node, double share)
{
    ns_copy3(d->origin[node], ns_node_place(d->mesh, node));
    ns_add3(share, d->move[node], ns_node_place(d->mesh, node));
}

static void apply_all(const deformer *d, double share)
{
    for (int node = 0; node < d->nodes; node++)
        apply(d, node, share);
}

static double size_of(const ns_mesh *mesh, int cell)
{
    ns_point centre;
    ns_cell_centre(mesh, cell, &centre);
    return centre.measure;
}

static bool moves(const deformer *d, int node)
{
    return ns_dot3(d->move[node], d->move[node]) > 0;
}

static bool is_degraded(const deformer *d, int cell)
{
    int nodes[NS_CELL_NODES];
    bool moved = false;
    for (int i = ns_cell_nodes(d->mesh, cell, nodes); i-- > 0;)
        moved |= moves(d, nodes[i]);
    return moved &&
           (ns_cell_validity(d->mesh, cell) < d->floor[cell] || size_of(d->mesh, cell) < kept_size * d->size[cell]);
}

/* Adds to the region each cell that is within reach[vertices] of a vertex, measured across the cells. */
static void grow_region(const deformer *d, double *reach, double *stiffness)
{
    enum { MOST_PASSES = 100 }; /* each adds at least one layer of cells */
    const ns_mesh *mesh = d->mesh;
    bool grown = true;
    for (int pass = 0; grown && pass < MOST_PASSES; pass++) {
        grown = false;
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            const int *v = ns_cell_vertices(mesh, cell);
            double most = 0;
            for (int i = 0; i <= mesh->dim; i++)
                most = fmax(most, reach[v[i]]);
            if (most == 0)
                continue;
            grown |= stiffness[cell] == 0;
            stiffness[cell] = fmax(stiffness[cell], 1);
            for (int i = 0; i <= mesh->dim; i++) {
                grown |= reach[v[i]] == 0 && most > d->height[cell];
                reach[v[i]] = fmax(reach[v[i]], most - d->height[cell]);
            }
        }
    }
}

/* How far the cells around a node are from being valid with a margin: a sum of squares. */
static double penalty(const deformer *d, int node)
{
    const double margin = 2; /* on both limits, so that the search does not stop right at them */
    double sum = 0;
    for (int64_t i = d->around.start[node]; i < d->around.start[node + 1]; i++) {
        const int cell = d->around.column[i];
        const double invalid = fmax(margin * d->floor[cell] - ns_cell_validity(d->mesh, cell), 0);
        const double shrunk = fmax(margin * kept_size - size_of(d->mesh, cell) / d->size[cell], 0);
        sum += invalid * invalid + shrunk * shrunk;
    }
    return sum;
}

/* Tries a step each way along each axis, then halves the step, and keeps whatever lowers the penalty of one inner node.
 * Returns whether that has fallen notably. */
static bool pattern_search(const deformer *d, int node, double step)
{
    enum { HALVINGS = 3 };
    const double notable_share = 0.98; /* of the penalty; smaller gains do not justify another sweep */
    const double first = penalty(d, node);
    double best = first;
    for (int halving = 0; halving < HALVINGS && best > 0; halving++)
        for (int direction = 0; direction < 2 * d->mesh->dim; direction++) {
            double *move = &d->move[node][direction / 2];
            const double before = *move;
            *move += ldexp(direction % 2 ? step : -step, -halving);
            apply(d, node, 1);
            const double tried = penalty(d, node);
            *move = tried < best ? *move : before;
            best = fmin(best, tried);
            apply(d, node, 1);
        }
    return best < notable_share * first;
}

/* Slivers between boundary vertices have too few free nodes for a smooth field of moves to suit them all. Returns how
 * many cells were degraded at the last look. */
static int untangle(const deformer *d)
{
    enum { SWEEPS = 30, MOST_VISITS = 3000 }; /* bound the work where the search keeps making small gains */
    const double step = 0.4;                  /* of the cell's height */
    int degraded = 0;
    bool helps = true;
    for (int sweep = 0, visits = 0; helps; sweep++) {
        helps = false;
        degraded = 0;
        for (int cell = 0; cell < d->mesh->cell_count; cell++) {
            if (!is_degraded(d, cell))
                continue;
            degraded++;
            int nodes[NS_CELL_NODES];
            if (sweep >= SWEEPS || visits >= MOST_VISITS)
                continue;
            visits++;
            for (int i = ns_cell_nodes(d->mesh, cell, nodes); i-- > 0;)
                if (!d->on_boundary[nodes[i]])
                    helps |= pattern_search(d, nodes[i], step * d->height[cell]);
        }
    }
    return degraded;
}

/* Stiffens the degraded cells, and lets the region around them reach so many times as far as their nodes move. Returns
 * how many there are. */
static int widen_region(const deformer *d, double multiple, double *reach, double *stiffness)
{
    const double stiffening = 4; /* in each round; a stiffer cell passes more of the strain to its neighbours */
    int degraded = 0;
    for (int cell = 0; cell < d->mesh->cell_count; cell++) {
        if (!is_degraded(d, cell))
            continue;
        degraded++;
        stiffness[cell] = stiffening * fmax(stiffness[cell], 1);
        int nodes[NS_CELL_NODES];
        double farthest = 0;
        for (int i = ns_cell_nodes(d->mesh, cell, nodes); i-- > 0;)
            farthest = fmax(farthest, sqrt(ns_dot3(d->move[nodes[i]], d->move[nodes[i]])));
        for (int i = 0; i <= d->mesh->dim; i++)
            reach[nodes[i]] = fmax(reach[nodes[i]], multiple * farthest);
    }
    if (degraded)
        grow_region(d, reach, stiffness);
    return degraded;
}

/* Extends the prescribed moves into a region around the degraded cells, which grows until none is left or their number
 * stalls. */
static ns_status move_free_nodes(const deformer *d, const bool *prescribed)
{
    enum { ROUNDS = 6, ROUNDS_WITHOUT_GAIN = 2 };
    const double first_reach = 3; /* of the region, in units of the longest move in a degraded cell */
    const double widening = 1.5;  /* of that reach in each round */
    const double gain = 0.7; /* a round gains if it leaves less than this share of the fewest degraded cells so far */
    NS_SCOPED ns_pool scratch = {0};
    double *stiffness, *reach;
    NS_NEW(&scratch, stiffness, d->mesh->cell_count);
    NS_NEW(&scratch, reach, d->mesh->vertex_count);
    int fewest = INT_MAX, stalled = 0;
    for (int round = 0; round < ROUNDS && stalled < ROUNDS_WITHOUT_GAIN; round++) {
        if (!widen_region(d, first_reach * pow(widening, round), reach, stiffness))
            break;
        apply_all(d, 0);
        const ns_status status = ns_extend_moves(&(ns_extension){d->mesh, prescribed, stiffness}, d->move);
        apply_all(d, 1);
        if (status == ns_out_of_memory())
            return status;
        ns_status_free(status); /* cells so thin that the system is singular to rounding: the nodes then backtrack */
        const int degraded = untangle(d);
        stalled = degraded < gain * fewest ? 0 : stalled + 1;
        fewest = NS_MIN(fewest, degraded);
    }
    return NS_OK;
}

static int original_node(const ns_mesh *mesh, int node)
{
    return node < mesh->vertex_count ? mesh->periodic.original_vertex[node]
                                     : mesh->vertex_count + mesh->periodic.original_edge[node - mesh->vertex_count];
}

/* Nodes that are one on periodic sides all take the shortest of their moves. */
static void move_copies_alike(const deformer *d)
{
    for (int node = 0; d->mesh->periodic.partner && node < d->nodes; node++) {
        double *shared = d->move[original_node(d->mesh, node)];
        if (ns_dot3(d->move[node], d->move[node]) < ns_dot3(shared, shared))
            ns_copy3(d->move[node], shared);
    }
    for (int node = 0; d->mesh->periodic.partner && node < d->nodes; node++) {
        ns_copy3(d->move[original_node(d->mesh, node)], d->move[node]);
        apply(d, node, 1);
    }
}

/* Shortens the moves of each degraded cell's nodes until no such cell is left. After the gentle rounds it drops those
 * moves altogether, so that it always ends. */
static void backtrack(const deformer *d)
{
    enum { GENTLE_ROUNDS = 20 };
    const double kept = 0.75; /* of a move, in each gentle round */
    bool changed = true;
    for (int round = 0; changed; round++) {
        changed = false;
        move_copies_alike(d);
        for (int cell = 0; cell < d->mesh->cell_count; cell++) {
            if (!is_degraded(d, cell))
                continue;
            changed = true;
            int nodes[NS_CELL_NODES];
            for (int i = ns_cell_nodes(d->mesh, cell, nodes); i-- > 0;) {
                for (int k = 0; k < 3; k++)
                    d->move[nodes[i]][k] *= round < GENTLE_ROUNDS ? kept : 0;
                apply(d, nodes[i], 1);
            }
        }
    }
}

/* Curved cells cost more in every kernel, so an inner edge stays bent only where a cell needs it. */
static void straighten_inner_edges(const deformer *d)
{
    for (int node = d->mesh->vertex_count; node < d->nodes; node++) {
        double *bend = ns_node_place(d->mesh, node), kept[3];
        if (d->on_boundary[node] || ns_dot3(bend, bend) == 0)
            continue;
        ns_copy3(bend, kept);
        memset(bend, 0, sizeof kept);
        for (int64_t i = d->around.start[node]; i < d->around.start[node + 1]; i++)
            if (ns_cell_validity(d->mesh, d->around.column[i]) < ample_validity) {
                ns_copy3(kept, bend);
                break;
            }
    }
}

/* Fills the deformer from the mesh as it is before any move. */
static ns_status measure_cells(ns_pool *pool, deformer *d)
{
    const ns_mesh *mesh = d->mesh;
    const int width = mesh->dim + 1 + ns_edges_of(mesh->dim);
    int *table;
    NS_NEW(pool, table, (ptrdiff_t)mesh->cell_count * width + NS_CELL_NODES);
    NS_NEW(pool, d->origin, d->nodes);
    NS_NEW(pool, d->on_boundary, d->nodes);
    NS_NEW(pool, d->size, mesh->cell_count);
    NS_NEW(pool, d->height, mesh->cell_count);
    NS_NEW(pool, d->floor, mesh->cell_count);
    for (int node = 0; node < d->nodes; node++)
        ns_copy3(ns_node_place(mesh, node), d->origin[node]);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        int nodes[NS_FACET_NODES];
        for (int i = ns_facet_nodes(mesh, facet, nodes); i-- > 0;)
            d->on_boundary[nodes[i]] = true;
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        d->floor[cell] = fmin(kept_validity * ns_cell_validity(mesh, cell), least_validity);
        d->size[cell] = size_of(mesh, cell);
        d->height[cell] = ns_cell_height(mesh, cell);
        ns_cell_nodes(mesh, cell, table + (ptrdiff_t)cell * width);
    }
    return ns_matrix_incidence(pool, &(ns_index_table){mesh->cell_count, width, d->nodes, table}, &d->around);
}

ns_status ns_mesh_deform(ns_mesh *mesh, const bool *prescribed, double (*move)[3], int *blocking)
{
    NS_SCOPED ns_pool scratch = {0};
    deformer d = {.mesh = mesh, .nodes = mesh->vertex_count + mesh->edge_count, .move = move};
    NS_TRY(measure_cells(&scratch, &d));
    apply_all(&d, 1);
    NS_TRY(move_free_nodes(&d, prescribed));
    for (int cell = 0; blocking && cell < mesh->cell_count; cell++)
        blocking[cell] = is_degraded(&d, cell);
    backtrack(&d);
    straighten_inner_edges(&d);
    return NS_OK;
}
