#include "deform.h"

#include "nodes.h"
#include "vector3.h"

#include "ns/linalg/matrix.h"
#include "ns/mesh/geometry.h"

#include <limits.h>
#include <string.h>

/* A cell is spoilt if its validity falls below the first, or below the second share of what it was if that is less; or
 * if it shrinks to the third share of its size. */
static const double least_validity = 0.1, kept_validity = 0.8, kept_size = 0.25;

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

static bool is_spoilt(const deformer *d, int cell)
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
    enum { MOST_PASSES = 100 };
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

/* How far the cells around a node are from being sound with a margin. */
static double penalty(const deformer *d, int node)
{
    const double margin = 2;
    double sum = 0;
    for (int64_t i = d->around.start[node]; i < d->around.start[node + 1]; i++) {
        const int cell = d->around.column[i];
        const double invalid = fmax(margin * d->floor[cell] - ns_cell_validity(d->mesh, cell), 0);
        const double shrunk = fmax(margin * kept_size - size_of(d->mesh, cell) / d->size[cell], 0);
        sum += invalid * invalid + shrunk * shrunk;
    }
    return sum;
}

/* A pattern search for a better place of one inner node. Returns whether it has found one. */
static bool nudge(const deformer *d, int node, double step)
{
    enum { HALVINGS = 3 };
    const double first = penalty(d, node), notable = 0.98;
    double best = first;
    for (int halving = 0; halving < HALVINGS && best > 0; halving++)
        for (int way = 0; way < 2 * d->mesh->dim; way++) {
            double *move = &d->move[node][way / 2];
            const double before = *move;
            *move += ldexp(way % 2 ? step : -step, -halving);
            apply(d, node, 1);
            const double tried = penalty(d, node);
            *move = tried < best ? *move : before;
            best = fmin(best, tried);
            apply(d, node, 1);
        }
    return best < notable * first;
}

/* Slivers between boundary vertices have too few free nodes for a smooth field of moves to suit them all. Returns how
 * many cells were spoilt at the last look. */
static int untangle(const deformer *d)
{
    enum { SWEEPS = 30, MOST_VISITS = 3000 };
    const double step = 0.4; /* of the cell's height */
    int spoilt = 0;
    bool helps = true;
    for (int sweep = 0, visits = 0; helps; sweep++) {
        helps = false;
        spoilt = 0;
        for (int cell = 0; cell < d->mesh->cell_count; cell++) {
            if (!is_spoilt(d, cell))
                continue;
            spoilt++;
            int nodes[NS_CELL_NODES];
            if (sweep < SWEEPS && visits++ < MOST_VISITS)
                for (int i = ns_cell_nodes(d->mesh, cell, nodes); i-- > 0;)
                    helps |= !d->on_boundary[nodes[i]] && nudge(d, nodes[i], step * d->height[cell]);
        }
    }
    return spoilt;
}

/* Stiffens the spoilt cells, and lets the region around them reach so many times as far as their nodes move. Returns
 * how many there are. */
static int widen_region(const deformer *d, double multiple, double *reach, double *stiffness)
{
    const double stiffening = 4;
    int spoilt = 0;
    for (int cell = 0; cell < d->mesh->cell_count; cell++) {
        if (!is_spoilt(d, cell))
            continue;
        spoilt++;
        stiffness[cell] = stiffening * fmax(stiffness[cell], 1);
        int nodes[NS_CELL_NODES];
        double farthest = 0;
        for (int i = ns_cell_nodes(d->mesh, cell, nodes); i-- > 0;)
            farthest = fmax(farthest, sqrt(ns_dot3(d->move[nodes[i]], d->move[nodes[i]])));
        for (int i = 0; i <= d->mesh->dim; i++)
            reach[nodes[i]] = fmax(reach[nodes[i]], multiple * farthest);
    }
    if (spoilt)
        grow_region(d, reach, stiffness);
    return spoilt;
}

static ns_status give_way(const deformer *d, const bool *prescribed)
{
    enum { ROUNDS = 6, ROUNDS_WITHOUT_GAIN = 2 };
    const double first_reach = 3, widening = 1.5, gain = 0.7;
    NS_SCOPED ns_pool scratch = {0};
    double *stiffness, *reach;
    NS_NEW(&scratch, stiffness, d->mesh->cell_count);
    NS_NEW(&scratch, reach, d->mesh->vertex_count);
    for (int round = 0, fewest = INT_MAX, in_vain = 0; round < ROUNDS && in_vain < ROUNDS_WITHOUT_GAIN; round++) {
        if (!widen_region(d, first_reach * pow(widening, round), reach, stiffness))
            break;
        apply_all(d, 0);
        const ns_status status = ns_extend_moves(&(ns_extension){d->mesh, prescribed, stiffness}, d->move);
        apply_all(d, 1);
        if (status == ns_out_of_memory())
            return status;
        ns_status_free(status); /* cells so thin that the system is singular to rounding: the nodes then retreat */
        const int spoilt = untangle(d);
        in_vain = spoilt < gain * fewest ? 0 : in_vain + 1;
        fewest = NS_MIN(fewest, spoilt);
    }
    return NS_OK;
}

static void retreat(const deformer *d)
{
    enum { GENTLE_ROUNDS = 20 };
    const double kept = 0.75;
    bool changed = true;
    for (int round = 0; changed; round++) {
        changed = false;
        for (int cell = 0; cell < d->mesh->cell_count; cell++) {
            int nodes[NS_CELL_NODES];
            for (int i = is_spoilt(d, cell) ? ns_cell_nodes(d->mesh, cell, nodes) : 0; i-- > 0;) {
                changed = true;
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

static ns_status survey(ns_pool *pool, deformer *d)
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
    NS_TRY(survey(&scratch, &d));
    apply_all(&d, 1);
    NS_TRY(give_way(&d, prescribed));
    for (int cell = 0; blocking && cell < mesh->cell_count; cell++)
        blocking[cell] = is_spoilt(&d, cell);
    retreat(&d);
    straighten_inner_edges(&d);
    return NS_OK;
}
